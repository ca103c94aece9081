import type { Command } from "commander";
import { printableLine } from "../../base/text.ts";
import { findLab, labNames } from "../../catalog/labs.ts";
import type { Check, Lab } from "../../manifest/lab.ts";
import type { Failure } from "../../scenario/failure.ts";
import { matchingChecks } from "../../manifest/selection.ts";
import { commandText, runFlags } from "../command_text.ts";
import { failureLines, paragraph } from "../../feedback/failure_text.ts";
import { firstFailure } from "../first_failure.ts";
import {
  type AllocatorFlags,
  chooseAllocator,
  withAllocatorFlags,
  withExamples,
} from "../flags.ts";
import { climb } from "../hint_rungs.ts";
import { paint, print, printJson, terminalWidth, wrap } from "../terminal.ts";

/** Adds `hint`. */
export default function register(program: Command): void {
  const command = withAllocatorFlags(program.command("hint"))
    .description("show the next hint for a check; each goes further than the last")
    .argument("<lab>", "the lab")
    .argument("[check]", "the check (default: the first that fails)")
    .action(run);
  const [lab] = labNames();
  withExamples(command, {
    [`hint ${lab}`]: "a hint for the first check that fails",
    [`hint ${lab} exhaustion`]: "a hint for this check",
  });
}

async function run(
  labName: string,
  pattern: string | undefined,
  flags: AllocatorFlags,
): Promise<void> {
  const lab = await findLab(labName);
  const find = (wanted: string): Check => lab.checks.find(({ name }) => name === wanted)!;
  if (pattern !== undefined) {
    return showHints(lab, find([...matchingChecks(lab, pattern)][0]), flags);
  }

  const allocator = chooseAllocator(lab, flags);
  const failed = await firstFailure(lab, allocator, flags.seed);
  if (failed && failed.kind !== "load") return showHints(lab, find(failed.name), flags);

  const message = failed
    ? "The file does not load, so no hint applies yet."
    : `Every check of ${lab.name} passes. For the hints of one, name it.`;
  if (flags.json) return printJson({ schema: 1, lab: lab.name, check: null, hints: [], message });
  print(message);
  if (failed) print(`\n${failureLines(failed.name, failed as Failure, allocator).join("\n")}`);
}

function showHints(lab: Lab, { name, about, hints: ladder }: Check, flags: AllocatorFlags): void {
  const rung = climb(lab.name, name, ladder.length);
  const hints = ladder.slice(0, rung);
  if (flags.json) {
    return printJson({ schema: 1, lab: lab.name, check: name, about, hints, rungs: ladder.length });
  }
  print(paint("bold", printableLine(`${lab.name}: ${name}`)));
  print(`${paragraph(`The check: ${about}.`).join("\n")}\n`);
  hints.forEach((hint, index) => {
    const label = `  ${index + 1}/${ladder.length}  `;
    const lines = wrap(printableLine(hint).split(" "), terminalWidth() - label.length);
    const text = label + lines.join(`\n${" ".repeat(label.length)}`);
    print(`${index + 1 < rung ? paint("dim", text) : text}\n`);
  });
  const again = commandText("hint", lab.name, name);
  const view = commandText("view", lab.name, name, ...runFlags(flags));
  if (rung < ladder.length) print(`Still stuck? ${again}`);
  else print(`There are no more hints. To watch your heap: ${view}`);
}
