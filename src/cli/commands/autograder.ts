import { Argument, type Command } from "commander";
import { printableLine } from "../../base/text.ts";
import { writeWhole } from "../../host/write_file.ts";
import { buildPackage } from "../../packaging/autograder/package.ts";
import { type PlatformName, PLATFORMS } from "../../packaging/autograder/platforms.ts";
import { assignmentOf } from "../../classroom/assignment.ts";
import { seedWarning } from "../../classroom/secrecy.ts";
import { type CourseFlags, courseFor, languageOption } from "../course_flags.ts";
import { jsonOption, wholeNumber, withExamples, withTargetFlags } from "../flags.ts";
import { chooseLab } from "../lab_choice.ts";
import { notify, print, printJson } from "../terminal.ts";
import { forUser, fromUser } from "../user_paths.ts";

interface AutograderFlags extends CourseFlags {
  readonly out: string;
  readonly timeout?: number;
  readonly deno?: string;
}

const MOST_SECONDS = 3600;

/** Adds `autograder`. */
export default function register(program: Command): void {
  const command = withTargetFlags(program.command("autograder"))
    .description("build a package for Gradescope, Autolab or PrairieLearn")
    .addArgument(new Argument("<platform>", "the platform").choices(Object.keys(PLATFORMS)))
    .argument("<lab>", "a lab, a preset or a lab's YAML file")
    .requiredOption("--out <file>", "the package: a .zip, a .tar or a .tar.gz")
    .option("--course <file>", "your own points, options, limits and secret seed")
    .addOption(languageOption("the file that the platform asks for"))
    .option("--timeout <seconds>", "the platform's time limit", wholeNumber(5, MOST_SECONDS))
    .option("--deno <file>", "pack this Deno binary for Linux, for an image that has none")
    .addOption(jsonOption())
    .action(run);
  withExamples(command, {
    "autograder gradescope lab3 --out lab3.zip": "a zip to upload as it is",
    "autograder autolab lab4 --language c --out lab4.tar": "Autolab's two files, for mm.c",
    "autograder prairielearn lab5 --course course.yaml --out lab5.zip": "a question, by your rules",
  });
}

async function run(platform: PlatformName, name: string, flags: AutograderFlags): Promise<void> {
  const file = fromUser(flags.out);
  const lab = await chooseLab(name, flags);
  const course = await courseFor([lab], flags);
  const warning = seedWarning(assignmentOf(lab, course).seed);
  if (warning) notify(`warning: ${warning}`);
  for (const note of lab.notes ?? []) notify(`note: ${printableLine(note)}`);
  const { bytes, steps } = await buildPackage({
    platform,
    lab,
    course,
    language: flags.language,
    seconds: flags.timeout,
    deno: flags.deno === undefined ? undefined : fromUser(flags.deno),
    fileName: file,
  });
  writeWhole(file, bytes);
  if (flags.json) return printJson({ schema: 1, platform, lab: name, file, steps });
  print(`Wrote ${printableLine(forUser(file))}. Keep it from students. Next:`);
  print(steps.map((step, index) => `  ${index + 1}. ${step}`).join("\n"));
}
