// Turns what a driver declares into a command line.

import { Argument, Command, Option } from "commander";
import { InputError } from "../base/input_error.ts";
import { printableLine } from "../base/text.ts";
import type { DriverUsage, Parameter } from "../drivers/driver.ts";
import type { DriverArgs } from "../drivers/driver_script.ts";
import {
  type AllocatorFlags,
  wholeNumber,
  withAllocatorFlags,
  withExamples,
  withTargetFlags,
} from "./flags.ts";

/** What the user typed after a driver's name. */
export interface DriverCommandLine {
  readonly args: DriverArgs;
  readonly flags: AllocatorFlags;
}

const dashed = (name: string): string => name.replace(/[A-Z]/g, (c) => `-${c.toLowerCase()}`);

/** Whether an option is `--bits`, `--define` or `--align`. A driver may have its own of that name. */
export function isTargetOption(option: Option): boolean {
  return withTargetFlags(new Command()).options.some(({ long }) => long === option.long);
}

/** Whether the user gave `--seed`, which `command` took before the driver's flags were known. */
export function isSeedTyped(command: Command): boolean {
  return command.getOptionValueSource("seed") === "cli";
}

/**
 * Parses `words` as the arguments and flags of a driver, and the usual flags. Prints the help or a
 * one-line error as `parent` would. `title` is the command up to the driver's name.
 */
export function parseDriverWords(
  parent: Command,
  title: string,
  usage: DriverUsage,
  words: readonly string[],
): DriverCommandLine {
  const command = new Command(printableLine(`${parent.parent?.name()} ${title}`))
    .copyInheritedSettings(parent)
    .helpOption("-h, --help", "show this help")
    .allowExcessArguments(false)
    .description(printableLine(String(usage.about ?? "")));
  const argumentNames = Object.keys(usage.arguments ?? {});
  const flagNames = Object.keys(usage.flags ?? {});
  declare(command, usage, title);
  const seed = isSeedTyped(parent) ? ["--seed", `${parent.opts<AllocatorFlags>().seed}`] : [];
  command.parse([...seed, ...words], { from: "user" });

  const flags = command.opts<AllocatorFlags & DriverArgs>();
  const args = Object.fromEntries([
    ...argumentNames.map((name, index) => [name, command.processedArgs[index]]),
    ...flagNames.map((name) => [name, flags[name]]),
  ]);
  const usual = Object.entries(flags).filter(([name]) =>
    name === "seed" || !flagNames.includes(name)
  );
  return { args, flags: Object.fromEntries(usual) as typeof flags };
}

function declare(command: Command, usage: DriverUsage, title: string): void {
  const { arguments: declared = {}, flags = {}, examples = {} } = usage;
  const usual = withAllocatorFlags(new Command()).options
    .filter((option) => option.name() !== "seed" || !flags.seed?.range)
    .filter((option) => !isTargetOption(option) || !(option.name() in flags));
  try {
    for (const [name, parameter] of Object.entries(declared)) {
      const spelled = parameter.default === undefined ? `<${dashed(name)}>` : `[${dashed(name)}]`;
      command.addArgument(typed(new Argument(spelled, aboutOf(parameter)), parameter));
    }
    for (const [name, parameter] of Object.entries(flags)) {
      command.addOption(
        typed(new Option(flagText(name, parameter), aboutOf(parameter)), parameter),
      );
    }
    for (const option of usual) command.addOption(option);
  } catch (error) {
    // Commander refuses a flag that is taken, and says which.
    const [cause] = (error as Error).message.split("\n");
    throw new InputError(`The driver's declarations clash: ${cause}`);
  }
  const shown = Object.entries(examples).map(([words, meaning]): [string, string] => [
    printableLine(`${title} ${words}`.trim()),
    printableLine(String(meaning)),
  ]);
  if (shown.length > 0) withExamples(command, Object.fromEntries(shown));
}

function aboutOf({ about }: Parameter): string {
  return printableLine(String(about ?? ""));
}

function flagText(name: string, { letter, range, choices }: Parameter): string {
  const value = range ? " <n>" : choices ? " <word>" : "";
  return `${letter ? `-${letter}, ` : ""}--${dashed(name)}${value}`;
}

function typed<Target extends Argument | Option>(target: Target, parameter: Parameter): Target {
  if (parameter.range) target.argParser(wholeNumber(...parameter.range));
  else if (parameter.choices) target.choices(parameter.choices);
  if (parameter.default !== undefined) target.default(parameter.default);
  return target;
}
