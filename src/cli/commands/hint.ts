import type { Command } from "commander";
import * as v from "valibot";
import { InputError } from "../../base/input_error.ts";
import { jsonText, printableLine } from "../../base/text.ts";
import { labNames } from "../../catalog/labs.ts";
import { ladderFor } from "../../feedback/hints.ts";
import { wrapped } from "../../feedback/text.ts";
import type { Check, Lab } from "../../manifest/lab.ts";
import type { Failure } from "../../scenario/failure.ts";
import { matchingChecks } from "../../manifest/selection.ts";
import { commandText, runFlags } from "../command_text.ts";
import { failureLines, paragraph } from "../failure_text.ts";
import { chooseLab, labArgument } from "../lab_choice.ts";
import { firstFailure } from "../lab_run.ts";
import {
  type AllocatorFlags,
  chooseAllocator,
  type ChosenAllocator,
  withAllocatorFlags,
  withExamples,
} from "../flags.ts";
import { findState, saveState } from "../state_folder.ts";
import { notify, paint, print, printJson, terminalWidth } from "../terminal.ts";

const FILE = ["hints.json"];

/** How many hints have been shown, by "LAB CHECK". */
type Rungs = Readonly<Record<string, number>>;

const STATE = v.object({
  schema: v.literal(1),
  rungs: v.record(v.string(), v.pipe(v.number(), v.integer(), v.minValue(0))),
});

/** Adds `hint`. */
export default function register(program: Command): void {
  const command = withAllocatorFlags(program.command("hint"))
    .description("show the next hint for a check; each goes further than the last")
    .argument("<lab>", "the lab")
    .argument("[check]", "the check (default: the failure to work on)")
    .action(run);
  const [lab] = labNames();
  withExamples(command, {
    [`hint ${lab}`]: "a hint for the failure to work on",
    [`hint ${lab} exhaustion`]: "a hint for this check",
  });
}

async function run(
  labName: string,
  pattern: string | undefined,
  flags: AllocatorFlags,
): Promise<void> {
  const lab = await chooseLab(labName, flags);
  const find = (wanted: string): Check => lab.checks.find(({ name }) => name === wanted)!;
  const named = pattern === undefined ? undefined : [...matchingChecks(lab, pattern)][0];
  let allocator: ChosenAllocator;
  try {
    allocator = chooseAllocator(lab, flags);
  } catch (error) {
    // A named check has hints of its own, file or no file.
    if (!named || flags.file || !(error instanceof InputError)) throw error;
    return showHints(lab, find(named), flags);
  }
  const failed = await firstFailure(lab, allocator, flags.seed, { repros: "leading", only: named });
  if (named) return showHints(lab, find(named), flags, failed?.name === named ? failed : undefined);
  if (failed && failed.kind !== "load") return showHints(lab, find(failed.name), flags, failed);

  const message = failed
    ? "The file does not load, so no hint applies yet."
    : `Every check of ${lab.name} passes. For the hints of one, name it.`;
  if (flags.json) return printJson({ schema: 1, lab: lab.name, check: null, hints: [], message });
  print(message);
  if (failed) print(`\n${failureLines(failed.name, failed, allocator).join("\n")}`);
}

function showHints(
  lab: Lab,
  check: Check,
  flags: AllocatorFlags,
  failure?: Partial<Failure>,
): void {
  const { name, about } = check;
  const { name: ladderName, hints: ladder } = ladderFor(check, failure);
  const rung = climb(`${lab.name} ${ladderName}`, ladder.length);
  const hints = ladder.slice(0, rung);
  if (flags.json) {
    return printJson({ schema: 1, lab: lab.name, check: name, about, hints, rungs: ladder.length });
  }
  print(paint("bold", printableLine(`${lab.name}: ${name}`)));
  const subject = ladderName === name ? `The check: ${about}.` : `The fault: ${failure?.message}.`;
  print(`${paragraph(subject).join("\n")}\n`);
  hints.forEach((hint, index) => {
    const text = wrapped(hint, terminalWidth(), `  ${index + 1}/${ladder.length}  `).join("\n");
    print(`${index + 1 < rung ? paint("dim", text) : text}\n`);
  });
  const again = commandText("hint", labArgument(lab), name, ...failure ? runFlags(flags) : []);
  const view = commandText("view", labArgument(lab), name, ...runFlags(flags));
  if (rung < ladder.length) print(`Still stuck? ${again}`);
  else print(`There are no more hints. To watch your heap:\n  ${view}`);
}

/** Climbs one rung of a ladder of `height` hints, and gives the rung reached, from 1. */
function climb(key: string, height: number): number {
  const rungs = readRungs();
  const rung = Math.min((rungs[key] ?? 0) + 1, height);
  try {
    saveState(FILE, jsonText({ schema: 1, rungs: { ...rungs, [key]: rung } }));
    return rung;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // A student who could never get past the first hint is better served by all of them.
    notify(
      `note: these are all the hints, as your place among them cannot be kept. ${error.message}`,
    );
    return height;
  }
}

function readRungs(): Rungs {
  const path = findState(FILE);
  if (!path) return {};
  try {
    return v.parse(STATE, JSON.parse(Deno.readTextFileSync(path))).rungs;
  } catch {
    notify(`note: ${path} is damaged or of another version, so the hints start again`);
    return {};
  }
}
