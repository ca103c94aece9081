import type { Command } from "commander";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { InputError } from "../../base/input_error.ts";
import { counted, grouped, printableLine } from "../../base/text.ts";
import { timeLimit } from "../../base/time_limit.ts";
import { isFile } from "../../host/paths.ts";
import { writeWhole } from "../../host/write_file.ts";
import { limitsOf } from "../../manifest/rules.ts";
import { sandboxHost } from "../../sandbox/pool.ts";
import { typeErrors } from "../../sandbox/type_errors.ts";
import { TRACE_STATIC_BYTES } from "../../timing/run_traces.ts";
import { heapPage, pageScript } from "../../viewer/heap_page.ts";
import { recordView } from "../../viewer/record.ts";
import type { ViewData } from "../../viewer/view_data.ts";
import { failureHeading } from "../failure_text.ts";
import {
  type AllocatorFlags,
  chooseAllocator,
  wholeNumber,
  withAllocatorFlags,
  withExamples,
} from "../flags.ts";
import { chooseLab, type TracesFlag } from "../lab_choice.ts";
import { notify, paint, print, printJson } from "../terminal.ts";
import { forUser, fromUser } from "../user_paths.ts";
import { subjectOf } from "../view_subject.ts";

interface ViewFlags extends AllocatorFlags, TracesFlag {
  readonly out?: string;
  readonly open?: boolean;
  readonly full?: boolean;
  readonly at?: number;
  readonly heap?: number;
}

/** The kinds of file that a slip of the tab key could put after `--out`. */
const INPUT_FILE = /\.(m?[jt]s|[ch]|rep|script|ya?ml|json|md)$/i;

const LAUNCH_SECONDS = 1;

/** Adds `view`. */
export default function register(program: Command): void {
  const counting = wholeNumber(1, 2 ** 31);
  // A driver's own flags are known only once it is loaded, so this parse lets them through.
  const command = withAllocatorFlags(program.command("view"))
    .description("draw the heap, call by call, as one offline HTML page")
    .argument("<lab>", "the lab or preset")
    .argument(
      "[subject...]",
      "a check, a repro file, a trace, or a driver with its arguments " +
        "(default: the failure to work on)",
    )
    .option("--out <file>", "where to write the page (default: reports/LAB/heap.html)")
    .option("--open", "open the page in your browser")
    .option("--full", "show a failed check's whole run, not its shortest repro")
    .option("--at <step>", "open at this call of the whole run, and keep detail there", counting)
    .option("--heap <n>", "show this heap, of a run that opens several", counting)
    .allowUnknownOption()
    .action((lab: string, words: string[]) => run(command, lab, words));
  withExamples(command, {
    "view LAB --open": "see the call that broke the heap, in your browser",
    "view LAB stress --full": "see all of a check's run",
    "view LAB ls.rep --at 5000 --out ls.html": "see a trace, around one call",
    "view LAB DRIVER 1 --solution": "see a driver run the reference solution",
  });
}

async function run(command: Command, labName: string, words: string[]): Promise<void> {
  const flags = command.opts<ViewFlags>();
  const lab = await chooseLab(labName, flags);
  const path = fromUser(flags.out ?? join("reports", lab.name, "heap.html"));
  if (INPUT_FILE.test(path) && isFile(path)) {
    throw new InputError(`The page would overwrite ${flags.out}; give --out an .html file`);
  }
  const allocator = chooseAllocator(lab, flags);
  const choices = { command, lab, allocator, flags };
  const { name, kind, scenario, caption, setup } = await subjectOf(choices, words);

  const { full, at, heap } = flags;
  const recording = recordView(sandboxHost, {
    title: `${lab.name} · ${name}`,
    captions: caption ? [caption] : [],
    scenario,
    setup: setup ??
      {
        submission: allocator.submission,
        limits: limitsOf(lab, kind === "check" ? {} : { staticBytes: TRACE_STATIC_BYTES }),
        modules: [lab.url],
      },
    shrinks: kind === "check" && !full && at === undefined && heap === undefined,
    at,
    heap,
  });
  const [data, script] = await Promise.all([recording, pageScript()]);
  const captions = [...data.captions, ...otherViews(data)];
  const isFaulty = data.failure && !data.failure.function && !data.failure.warnings;
  const warnings = isFaulty ? await typeErrors(allocator.submission) : data.failure?.warnings;
  const failure = data.failure && { ...data.failure, warnings };
  writeWhole(path, await heapPage({ ...data, captions, failure }, script));
  const isOpen = flags.open === true && await openInBrowser(path);
  if (flags.open && !isOpen) {
    notify("note: no browser would open; set BROWSER, or open the page yourself");
  }
  if (!flags.json) return print(summary(name, data, path, isOpen));
  const { callCount: calls, focus, run: { skipped } } = data;
  const facts = { lab: lab.name, subject: name, kind, path, calls };
  printJson({ schema: 1, ...facts, step: focus + skipped, failure: failure?.message });
}

/** Hands a file to the program that `BROWSER` names, or else to the system's choice. */
async function openInBrowser(path: string): Promise<boolean> {
  const usual = {
    windows: ["rundll32", "url.dll,FileProtocolHandler"],
    darwin: ["open"],
  }[Deno.build.os as string];
  const [program, ...args] = Deno.env.get("BROWSER")
    ? [Deno.env.get("BROWSER")!]
    : usual ?? ["xdg-open"];
  try {
    const quiet = { stdin: "null", stdout: "null", stderr: "null", detached: true } as const;
    const child = new Deno.Command(program, { args: [...args, path], ...quiet }).spawn();
    // A launcher ends at once. A browser that was not yet running goes on.
    const { promise, resolve } = Promise.withResolvers<boolean>();
    using _ = timeLimit(LAUNCH_SECONDS, () => (child.unref(), resolve(true)));
    return await Promise.race([child.status.then(({ success }) => success), promise]);
  } catch {
    return false;
  }
}

/** Says which part of the run the page holds, unless it is all of it. */
function otherViews({ shrunkFrom, heaps, run, callCount }: ViewData): string[] {
  const { shown, count, failed } = heaps;
  const which = failed === shown
    ? " (the one that failed)"
    : failed
    ? ` (heap ${failed} failed)`
    : "";
  const kept = run.labels.length - 1;
  const span = `${grouped(run.skipped + 1)} to ${grouped(run.skipped + kept)}`;
  return [
    shrunkFrom && `The shortest failing sequence; --full shows all ${counted(shrunkFrom, "call")}.`,
    count > 1 && `Heap ${shown} of ${count}${which}; --heap N shows another.`,
    kept < callCount && `Only steps ${span} fit on a page; --at STEP shows others.`,
  ].filter((sentence) => typeof sentence === "string");
}

function summary(
  name: string,
  { failure, callCount }: ViewData,
  path: string,
  isOpen: boolean,
): string {
  return [
    failure
      ? failureHeading(name, failure.message)
      : `${paint("green", "✓")} ${printableLine(name)}`,
    printableLine(
      `Wrote ${forUser(path)}, with ${counted(callCount, "call")}. ${
        isOpen ? "Opened" : "Open it"
      }:`,
    ),
    `  ${paint("cyan", pathToFileURL(path).href)}`,
  ].join("\n");
}
