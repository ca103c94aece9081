import { type Command, InvalidArgumentError, Option } from "commander";
import { InputError } from "../base/input_error.ts";
import { isFile } from "../host/paths.ts";
import { solutionPath } from "../catalog/labs.ts";
import { stubPath } from "../catalog/stubs.ts";
import type { Lab } from "../manifest/lab.ts";
import { resolveOptions } from "../manifest/options.ts";
import { PAGE_SIZE } from "../machine/layout.ts";
import type { Options } from "../machine/machine.ts";
import {
  type Bits,
  isC,
  isMacro,
  type Submission,
  type Target,
  withTarget,
} from "../languages/submission.ts";
import { readSubmission } from "../host/read_submission.ts";
import { commandText, type RunFlags } from "./command_text.ts";
import { tracesOption } from "./lab_choice.ts";
import { forUser, fromUser, workFolder } from "./user_paths.ts";

/** The flags of every command that runs an allocator. */
export interface AllocatorFlags extends RunFlags {
  readonly seed: number;
  readonly json?: boolean;
}

/** The allocator that the flags choose. */
export interface ChosenAllocator {
  readonly path: string;
  readonly submission: Submission;
  /** The value of every option. */
  readonly options: Options;
}

/** The greatest seed: C's `srand` takes 32 bits. */
export const MAX_SEED: number = 2 ** 32 - 1;

/** A parser for a flag that takes a whole number. */
export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text): number => {
    const value = Number(text);
    if (/^-?\d+$/.test(text) && value >= min && value <= max) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`);
  };
}

function addSetting(text: string, earlier: Options = {}): Options {
  const [, name, value] = /^([^=]+)=(-?\d+(?:\.\d+)?)$/.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError("It must be a name, an equals sign and a number.");
  return { ...earlier, [name]: Number(value) };
}

function addDefine(text: string, earlier: Target["defines"]): Target["defines"] {
  const [, name, value = "1"] = /^([^=]*)(?:=(.*))?$/s.exec(text)!;
  if (isMacro(name, value)) return { ...earlier, [name]: value };
  throw new InvalidArgumentError("It must be a C name, such as NDEBUG, or NAME=VALUE on one line.");
}

function width(text: string): Bits {
  if (text === "32" || text === "64") return Number(text) as Bits;
  throw new InvalidArgumentError("It must be 32 or 64.");
}

function alignment(text: string): number {
  const value = Number(text);
  if (/^\d+$/.test(text) && value >= 4 && PAGE_SIZE % value === 0) {
    return value;
  }
  throw new InvalidArgumentError(`It must be a power of two from 4 to ${PAGE_SIZE}.`);
}

/** Adds `--bits`, `--define` and `--align`, which {@linkcode targetOf} reads, and `--traces`. */
export function withTargetFlags(command: Command): Command {
  return command
    .option("--bits <32|64>", "for C: the width of pointers, long and size_t", width)
    .option("--define <name[=value]>", "for C: define a macro; repeatable", addDefine)
    .option("--align <n>", "require payloads to start at multiples of this", alignment)
    .addOption(tracesOption());
}

/** What the flags of {@linkcode withTargetFlags} ask for. */
export function targetOf({ bits, define, align }: RunFlags): Target {
  return { bits, defines: define, alignment: align };
}

/** `--set name=value`, each of which adds to the earlier ones. */
export function setOption(): Option {
  return new Option("--set <name=value>", "set an option of the lab; repeatable").argParser(
    addSetting,
  );
}

/** `--seed`, which is 1 by default. */
export function seedOption(meaning: string = "seed the workloads"): Option {
  return new Option("--seed <n>", meaning).argParser(wholeNumber(0, MAX_SEED)).default(1);
}

/** `--json`. */
export function jsonOption(): Option {
  return new Option("--json", "print one JSON value and nothing else");
}

/** Adds the flags of {@linkcode AllocatorFlags}. */
export function withAllocatorFlags(command: Command): Command {
  command
    .addOption(new Option("--solution", "run the reference solution").conflicts("file"))
    .option("--file <path>", "run this allocator");
  return withTargetFlags(command)
    .addOption(seedOption())
    .addOption(setOption())
    .addOption(jsonOption());
}

/** Adds commands, each with what it does, to the end of the help. */
export function withExamples(command: Command, examples: Record<string, string>): Command {
  const width = Math.max(...Object.keys(examples).map(({ length }) => length));
  const lines = Object.entries(examples).map(([example, meaning]) =>
    `  ${commandText()} ${example.padEnd(width)}  ${meaning}`
  );
  return command.addHelpText("after", `\nExamples:\n${lines.join("\n")}`);
}

function ownAllocator(lab: Lab): string {
  if (lab.file !== undefined) {
    if (isFile(fromUser(lab.file))) return fromUser(lab.file);
    throw new InputError(`There is no ${lab.file} in this folder; name your file with --file`);
  }
  const path = stubPath(lab, workFolder());
  if (isFile(path)) return path;
  throw new InputError(
    `There is no ${forUser(path)}; use --file, or get the stubs with ${
      commandText("reset", lab.name)
    }`,
  );
}

/** Reads the allocator that the flags choose, and checks its options. */
export function chooseAllocator(lab: Lab, flags: AllocatorFlags): ChosenAllocator {
  const options = resolveOptions(lab, flags.set);
  const typed = flags.file === undefined ? undefined : fromUser(flags.file);
  const path = typed ?? (flags.solution ? solutionPath(lab) : ownAllocator(lab));
  if (!isC(path) && (flags.bits === 64 || flags.define)) {
    throw new InputError(
      `${flags.define ? "--define" : "--bits 64"} is for C, and ${
        forUser(path)
      } is TypeScript; name a .c file with --file`,
    );
  }
  return {
    path,
    submission: withTarget({ ...readSubmission(path), ...targetOf(flags) }, lab),
    options,
  };
}
