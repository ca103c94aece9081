import { InvalidArgumentError, Option } from "commander";
import { type Course, readCourse, rulesFor } from "../classroom/course.ts";
import type { Lab } from "../manifest/lab.ts";
import type { Language } from "../workbench/site_data.ts";
import type { RunFlags } from "./command_text.ts";
import type { TracesFlag } from "./lab_choice.ts";
import { fromUser } from "./user_paths.ts";

/** The flags that `handout` and `autograder` share. */
export interface CourseFlags extends RunFlags, TracesFlag {
  readonly course?: string;
  readonly language: Language;
  readonly json?: boolean;
}

/** `--language`, with what it means for the command. */
export function languageOption(meaning: string): Option {
  return new Option("--language <name>", `${meaning}: typescript or c`).default("typescript")
    .argParser((text): Language => {
      const name = text.toLowerCase();
      if (name === "c") return name;
      if (name === "typescript" || name === "ts") return "typescript";
      throw new InvalidArgumentError("It must be typescript or c.");
    });
}

/** `--labs`. */
export function labsOption(): Option {
  return new Option("--labs <names...>", "only these labs, separated by commas or spaces")
    .argParser((text, earlier: readonly string[] = []): string[] => {
      const names = text.split(/[\s,]+/).filter(Boolean);
      if (names.length === 0) throw new InvalidArgumentError("It must name a lab.");
      return [...earlier, ...names];
    });
}

/** The course that `--course` names, if it names one. */
export async function chosenCourse(
  { course }: Pick<CourseFlags, "course">,
  labs: readonly Lab[] = [],
): Promise<Course | undefined> {
  return course === undefined ? undefined : await readCourse(fromUser(course), labs);
}

/** As {@linkcode chosenCourse}, with `--bits`, `--define` and `--align` over its rules for `labs`. */
export async function courseFor(labs: readonly Lab[], flags: CourseFlags): Promise<Course> {
  const course = await chosenCourse(flags, labs) ?? { version: 1 };
  const changed = labs.map(({ name }) => {
    const rules = rulesFor(course, name);
    const { bits = rules.bits, align = rules.align, define } = flags;
    return [name, { ...rules, bits, align, defines: { ...rules.defines, ...define } }];
  });
  return { ...course, labs: Object.fromEntries(changed) };
}
