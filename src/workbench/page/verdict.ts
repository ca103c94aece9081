import { ladderFor } from "../../feedback/hints.ts";
import {
  lossesOf,
  lossText,
  markOf,
  scoreLine,
  scoreNotes,
  scoreText,
} from "../../feedback/score.ts";
import { failuresByCause, isFailure, type LabResult } from "../../grading/result.ts";
import type { Frame } from "../../machine/fault.ts";
import type { SavedWork } from "../saved_work.ts";
import { currentStep, type ShownStep } from "./assignment.ts";
import { type Child, element, fill, part, withCode } from "./dom.ts";
import { headline, passagesView } from "./failure.ts";
import { isUnloadable, type Standing } from "./grader.ts";

/** The panel under the editor: the check in hand, its hints and the score. */
export class Verdict {
  readonly #saved: SavedWork;
  readonly #goTo: (frame: Frame) => void;
  #standing: Standing | undefined;
  /** While the compiler is on its way: the share of it that has come. */
  #download: number | undefined;

  constructor(saved: SavedWork, goTo: (frame: Frame) => void) {
    this.#saved = saved;
    this.#goTo = goTo;
    part("hint").onclick = () => {
      const { key, hints, seen } = this.#ladder()!;
      saved.choose(key, String(Math.min(seen + 1, hints.length)));
      this.#showHints();
      part("hints").lastElementChild?.scrollIntoView({ block: "nearest" });
    };
  }

  /** Brings the panel, and the score at the top of the page, up to date. */
  show(standing: Standing, steps: readonly ShownStep[]): void {
    const before = this.#standing;
    const { inHand, result, problem, progress } = this.#standing = standing;
    this.showDownload(this.#download);
    part("verdict").ariaBusy = String(progress !== undefined);
    part("run").hidden = problem === undefined;
    const isSame = before && before.inHand === inHand && before.result === result &&
      before.problem === problem;
    if (isSame) return;

    const step = currentStep(steps, standing);
    part("step-number").hidden = !step;
    fill(part("step-number"), `Step ${step?.number} of ${steps.at(-1)?.number}`);
    const isFinished = result && !inHand && steps.length > 0;
    fill(part("step-task"), step?.task.cloneNode(true), isFinished && "Every step is done.");
    fill(part("failure"), ...this.#report(standing));
    if (before?.inHand?.check.name !== inHand?.check.name) part("report").scrollTop = 0;
    this.#showHints();
    part("see").hidden = problem !== undefined || !inHand || isUnloadable(standing) ||
      inHand.check.status === "skipped";
    showScore(result);
  }

  /** Shows how much of the compiler has come, or with undefined, how far the checks are. */
  showDownload(share: number | undefined): void {
    this.#download = share;
    const value = share ?? this.#standing?.progress;
    const activity = share === undefined ? "Checking…" : "Loading the C compiler, once…";
    fill(part("activity"), value !== undefined && activity);
    Object.assign(part("progress"), { hidden: value === undefined, value: value ?? 0 });
  }

  #report({ lab, inHand, result, problem }: Standing): Child[] {
    if (problem) return [headline("failed", "No grade"), element("p", "", problem)];
    if (!inHand) return result ? finished(result) : [];
    const { check } = inHand;
    const { about } = lab.checks.find(({ name }) => name === check.name)!;
    const [, ...folded] = failuresByCause(result ?? { checks: [] })
      .find(([lead]) => lead === check) ?? [];
    return [
      headline(check.status, `${markOf(check)} ${check.name}`, check.message),
      passagesView(
        { ...check, about: check.kind === "expectation" ? about : undefined },
        { lab, folded: folded.map(({ name }) => name) },
        this.#goTo,
      ),
    ];
  }

  #ladder(): { key: string; hints: readonly string[]; seen: number } | undefined {
    const { lab, inHand, problem } = this.#standing!;
    if (!inHand || problem || isUnloadable(this.#standing!)) return undefined;
    const { check } = inHand;
    if (!isFailure(check) && check.score === check.maxScore) return undefined;
    const { name, hints } = ladderFor(lab.checks.find(({ name }) => name === check.name)!, check);
    const key = `${lab.name}/hints/${name}`;
    return { key, hints, seen: Number(this.#saved.choice(key) ?? 0) };
  }

  #showHints(): void {
    const { hints = [], seen = 0 } = this.#ladder() ?? {};
    const list = part("hints");
    const texts = hints.slice(0, seen).map((hint, index) =>
      `Hint ${index + 1} of ${hints.length}. ${hint}`
    );
    // A screen reader speaks what is added, so the same hints are not written again.
    if (list.dataset.shown !== texts.join()) {
      list.dataset.shown = texts.join();
      fill(list, ...texts.map((text) => element("li", "", ...withCode(text))));
    }
    part("hint").hidden = hints.length === 0;
    fill(part("hint"), seen === 0 ? "Hint" : seen < hints.length ? "Next hint" : "Hints");
  }
}

function finished(result: LabResult): Child[] {
  const losses = lossesOf(result).map((loss) => element("p", "", lossText(loss)));
  const next = "Download your file to hand it in. The scratch pad runs calls of your own.";
  return [headline("passed", "✓ Every check passes"), ...losses, element("p", "", next)];
}

function showScore(result: LabResult | undefined): void {
  const [line, notes] = result ? [scoreLine(result), scoreNotes(result).join(" ")] : ["", ""];
  // A screen reader speaks each change.
  if (part("score").textContent!.trim() !== `${line} ${notes}`.trim()) {
    fill(part("score"), element("b", "", line), " ", element("span", "", notes));
  }
  fill(part("total-text"), result && scoreText(result));
  const share = result?.maxScore ? result.score / result.maxScore : 0;
  part("total-bar").querySelector("span")!.style.width = `${100 * share}%`;
}
