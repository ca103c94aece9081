import type { Command } from "commander";
import { InputError } from "../../base/input_error.ts";
import { counted, printableLine } from "../../base/text.ts";
import { labNames } from "../../catalog/labs.ts";
import { buildHandout } from "../../packaging/handout/handout.ts";
import { siteForHandout } from "../../packaging/site/publish.ts";
import { writeFolder } from "../../packaging/handout/write_folder.ts";
import { type CourseFlags, courseFor, labsOption, languageOption } from "../course_flags.ts";
import { jsonOption, withExamples, withTargetFlags } from "../flags.ts";
import { chooseLab } from "../lab_choice.ts";
import { print, printJson } from "../terminal.ts";
import { forUser, fromUser } from "../user_paths.ts";

interface HandoutFlags extends CourseFlags {
  readonly labs?: readonly string[];
  readonly site?: boolean;
}

/** Adds `handout`. */
export default function register(program: Command): void {
  const command = withTargetFlags(program.command("handout"))
    .description("write the students' kit: no solutions, no answers, no secret")
    .argument("<dir>", "a new or empty folder")
    .addOption(labsOption())
    .addOption(languageOption("the language of the stubs"))
    .option("--course <file>", "give the kit your points, options and limits, but not your seed")
    .option("--site", "add the workbench, and a workflow that publishes it on GitHub Pages")
    .addOption(jsonOption())
    .action(run);
  withExamples(command, {
    "handout ../malloc-labs": "every lab",
    "handout ../malloc-labs --labs lab3,lab4 --language c": "two labs, in C",
    "handout ../malloc-labs --course course.yaml": "with your own points",
  });
}

async function run(dir: string, flags: HandoutFlags): Promise<void> {
  const { language } = flags;
  const names = new Set(flags.labs ?? labNames());
  const found = await Promise.all([...names].map((name) => chooseLab(name, flags)));
  const chosen = found.filter(({ c }) => flags.labs || c || language !== "c");
  const twice = chosen.find((lab) =>
    chosen.some((other) => other !== lab && other.name === lab.name)
  );
  if (twice) throw new InputError(`A handout can hold only one lab named ${twice.name}`);
  const course = await courseFor(chosen, flags);
  const { files, labs } = buildHandout({ labs: chosen, language, course });
  if (flags.site) {
    const site = await siteForHandout({ labs, language, course });
    for (const [path, content] of site) files.set(path, content);
  }
  const folder = fromUser(dir);
  writeFolder(folder, files);
  if (flags.json) return printJson({ schema: 1, folder, labs, language, files: files.size });
  const shown = printableLine(forUser(folder));
  print(`Wrote the students' kit to ${shown}: ${labs.join(", ")}; ${counted(files.size, "file")}.`);
  print(`Try it there with: deno task ${labs[0]}`);
}
