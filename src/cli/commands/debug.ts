import type { Command } from "commander";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { InputError } from "../../base/input_error.ts";
import { encodeMessage } from "../../host/messages.ts";
import { kitPath } from "../../host/paths.ts";
import { gradeSubmission } from "../../api/grade_submission.ts";
import type { Lab } from "../../manifest/lab.ts";
import { limitsOf } from "../../manifest/rules.ts";
import { leadingFailure } from "../../feedback/score.ts";
import type { Scenario } from "../../scenario/play.ts";
import { isC } from "../../languages/submission.ts";
import type { DebugRequest } from "../debugged_run.ts";
import { failureLines } from "../failure_text.ts";
import {
  type AllocatorFlags,
  chooseAllocator,
  wholeNumber,
  withAllocatorFlags,
  withExamples,
} from "../flags.ts";
import { chooseLab } from "../lab_choice.ts";
import { notify, print } from "../terminal.ts";

interface DebugFlags extends AllocatorFlags {
  readonly port: number;
}

/** Adds `debug`. */
export default function register(program: Command): void {
  const command = withAllocatorFlags(program.command("debug"))
    .description("run a check under Deno's inspector, to stop at your own breakpoints")
    .argument("<lab>", "the lab")
    .argument("[check]", "the check (default: the first failing one)")
    .option("--port <n>", "where the inspector listens; 0 picks one", wholeNumber(0, 65_535), 9229)
    .action(run);
  withExamples(command, {
    "debug lab3": "debug the shortest failing sequence of the first failing check",
    "debug lab3 t5/first": "debug one check",
  });
}

async function run(name: string, wanted: string | undefined, flags: DebugFlags): Promise<void> {
  const lab = await chooseLab(name, flags);
  const allocator = chooseAllocator(lab, flags);
  const { submission, options, path } = allocator;
  if (flags.json) throw new InputError("debug has no JSON output");
  if (isC(path)) throw new InputError("debug works for TypeScript only; try view");
  if (wanted !== undefined && !lab.checks.some((check) => check.name === wanted)) {
    throw new InputError(`${name} has no check named "${wanted}"; ${name} --verbose lists them`);
  }

  const { seed } = flags;
  const repros = wanted === undefined ? "leading" : true;
  const result = await gradeSubmission(lab, submission, { seed, options, only: wanted, repros });
  const { checks } = result;
  const check = wanted ? checks.find(({ name }) => name === wanted) : leadingFailure(result);
  if (!check) throw new InputError("Every check passes; name the one to debug");
  const unloadable = checks.find(({ kind }) => kind === "load");
  if (unloadable) {
    print(failureLines(unloadable.name, unloadable, allocator).join("\n"));
    Deno.exitCode = 1;
    return;
  }

  notify(`Debugging ${check.name}${check.repro ? `: ${check.repro.join(" ")}` : ""}`);
  notify("Set a breakpoint or write `debugger;`, then attach VS Code or chrome://inspect.");
  const folder = pathToFileURL(dirname(path)).href;
  const { recording } = check;
  const { trace } = lab.checks.find(({ name }) => name === check.name)!;
  const scenario: Scenario = recording
    ? { kind: "repro", options, recording }
    : { kind: "check", options, name: check.name, seed, trace };
  const request = { submission, folder, limits: limitsOf(lab), check: check.name, scenario };
  Deno.exitCode = await inspect(lab, request, flags.port);
}

async function inspect(lab: Lab, request: DebugRequest, port: number): Promise<number> {
  const runner = new URL("../debugged_run.ts", import.meta.url).href;
  const entry = `import { runDebugged } from ${JSON.stringify(runner)};
    import lab from ${JSON.stringify(lab.url)};
    await runDebugged(lab);`;
  const child = new Deno.Command(Deno.execPath(), {
    args: [
      "run",
      "--no-prompt",
      `--inspect-wait=127.0.0.1:${port}`,
      `--config=${kitPath("deno.json")}`,
      `data:text/javascript,${encodeURIComponent(entry)}`,
    ],
    stdin: "piped",
  }).spawn();
  // If the port is taken, Deno says so and ends before it reads.
  await new Blob([encodeMessage(request) as BlobPart]).stream().pipeTo(child.stdin).catch(() => {});
  return (await child.status).code;
}
