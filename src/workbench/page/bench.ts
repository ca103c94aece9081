import { placesOf } from "../../feedback/passages.ts";
import { isFailure } from "../../grading/result.ts";
import { isC } from "../../languages/submission.ts";
import type { Lab } from "../../manifest/lab.ts";
import { resolveOptions } from "../../manifest/options.ts";
import type { Host } from "../../scenario/task.ts";
import { keepForOffline } from "../offline/register.ts";
import type { SavedWork } from "../saved_work.ts";
import type { SiteData, SiteLab } from "../site_data.ts";
import { showAssignment, type ShownStep, tickSteps } from "./assignment.ts";
import { CheckList } from "./check_list.ts";
import { type Change, Desk } from "./desk.ts";
import { fill, part } from "./dom.ts";
import { Grader, isUnloadable, type Standing } from "./grader.ts";
import { HeapPane } from "./heap_pane.ts";
import { Tabs } from "./layout.ts";
import type { LinkResolver } from "./markdown.ts";
import { ScratchPad } from "./scratch_pad.ts";
import { Verdict } from "./verdict.ts";

/** A pause in typing. In the middle of a statement, or where a compiler must run, it is longer. */
const PAUSE_MS = 150;
const LONG_PAUSE_MS = 800;
const SEVERITIES = { failure: "error", cause: "warning", caller: "info" } as const;

/** The page of a lab. It passes each change of the allocator on to all that shows something of it. */
export class Bench {
  readonly desk: Desk;
  readonly verdict: Verdict;
  readonly tabs: Tabs = new Tabs();

  readonly #host: Host;
  readonly #heap: HeapPane;
  readonly #scratch: ScratchPad;
  #grader: Grader | undefined;
  #checkList!: CheckList;
  #steps: readonly ShownStep[] = [];
  #marked: Standing["inHand"];
  #timer: number | undefined;

  constructor(host: Host, site: SiteData, saved: SavedWork) {
    this.#host = host;
    this.desk = new Desk(site, saved, (change) => this.#onChange(change));
    this.verdict = new Verdict(saved, (frame) => this.desk.goTo(frame));
    this.#heap = new HeapPane(host, part("heap-view"));
    this.#scratch = new ScratchPad(host, saved, this.desk, () => this.#draw());
    this.tabs.addEventListener("change", () => {
      this.desk.point(undefined);
      this.#draw();
    });
    part("see").onclick = () => this.tabs.show("heap", true);
    part("step-number").onclick = () => {
      this.tabs.show("assignment");
      part("assignment").querySelector("[aria-current]")?.scrollIntoView({ block: "center" });
    };
    part("run").onclick = () => this.#onChange("replaced");
    part("skip").onclick = () => this.desk.editor.focus();
  }

  /** The lab that is open. */
  get lab(): Lab | undefined {
    return this.#grader?.standing.lab;
  }

  /** Opens a lab. With `hold`, the checks wait for the student, and this is said as the reason. */
  open(site: SiteLab, lab: Lab, resolve: LinkResolver, hold?: string): void {
    this.close();
    const grader = this.#grader = new Grader(this.#host, lab, (news) => this.#show(news));
    this.#steps = showAssignment(site, lab, resolve);
    this.#checkList = new CheckList(lab, (name) => grader.choose(name, this.desk.submission));
    this.#scratch.calls.open(lab, site.calls, undefined);
    this.tabs.show("assignment");
    this.#show(grader.standing);
    this.desk.open(site, lab);
    if (hold === undefined) return;
    clearTimeout(this.#timer);
    this.#show({ ...grader.standing, problem: hold });
  }

  /** Puts the calls of a link into the scratch pad, and shows it. */
  showCalls(calls: string): void {
    this.#scratch.calls.open(this.lab!, "", calls);
    this.tabs.show("scratch");
  }

  /** Ends all that is running. */
  close(): void {
    clearTimeout(this.#timer);
    this.#grader?.stop();
    this.#grader = undefined;
    this.#heap.clear();
    this.#scratch.clear();
  }

  #onChange(change: Change): void {
    const { submission, editor } = this.desk;
    const isSlow = isC(submission.entry) || editor.isUnfinished;
    this.#grader?.stop();
    part("verdict").ariaBusy = "true";
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      void this.#grader?.grade(submission);
    }, change === "replaced" ? 0 : isSlow ? LONG_PAUSE_MS : PAUSE_MS);
  }

  #show(standing: Standing): void {
    const { inHand, progress } = standing;
    this.verdict.show(standing, this.#steps);
    const isNews = inHand !== this.#marked;
    // That may fetch the page again, which must not hold up the first verdict.
    if (inHand || standing.result) void keepForOffline();
    if (isNews) {
      this.#marked = inHand;
      const places = inHand && isFailure(inHand.check) ? placesOf(inHand.check) : [];
      this.desk.mark(places.map(({ file, line, role, text }) => ({
        file,
        line,
        severity: inHand!.check.kind === "todo" ? "info" : SEVERITIES[role],
        message: role === "caller" ? `Called from here: ${text}` : text,
      })));
    }
    // The lists are long, and are not worth drawing for each check that ends.
    if (progress === undefined || progress === 0) {
      // A missing bracket undoes no step.
      if (!isUnloadable(standing)) tickSteps(this.#steps, standing);
      this.#checkList.show(standing);
    }
    if (isNews || progress === undefined) this.#draw();
  }

  /** Records what the visible tab shows, if that has changed. */
  #draw(): void {
    const { lab, inHand, result } = this.#grader?.standing ?? {};
    if (!lab || !(inHand || result)) return;
    if (this.tabs.current === "scratch") this.#scratch.run(lab);
    if (this.tabs.current !== "heap") return;
    if (!inHand) {
      fill(part("heap-caption"));
      return this.#heap.clear("Every check passes. Choose one under Checks to see its heap.");
    }
    const { check, submission } = inHand;
    if (check.kind === "load" && this.#heap.shown) return;
    const name = check.metIn ?? check.name;
    const { about } = lab.checks.find((each) => each.name === name)!;
    fill(part("heap-caption"), `${name}: ${about}.`);
    if (check.kind === "killed" || check.kind === "load" || check.leftOut) {
      return this.#heap.clear("There is no heap to draw.");
    }
    const options = resolveOptions(lab);
    // A forgiven access is shown where a strict run of the check that made it stops.
    const forgiving = !check.metIn && lab.checks.some(({ audits }) => audits);
    const scenario = { kind: "check", name, seed: 1, options, forgiving } as const;
    void this.#heap.show({ lab, submission, scenario, shrinks: true }, () => ({
      layout: "pane",
      onMove: (_, frame) => this.tabs.current === "heap" && this.desk.point(frame),
    }));
  }
}
