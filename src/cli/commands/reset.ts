import { Buffer } from "node:buffer";
import { join, parse } from "node:path";
import type { Command } from "commander";
import { InputError } from "../../base/input_error.ts";
import { fileProblem, orRefuse } from "../../host/file_problem.ts";
import { isFile } from "../../host/paths.ts";
import { printableLine } from "../../base/text.ts";
import { writeWhole } from "../../host/write_file.ts";
import { findLab, labNames } from "../../catalog/labs.ts";
import { stubPath, stubsOf } from "../../catalog/stubs.ts";
import { isC } from "../../languages/submission.ts";
import type { Lab } from "../../manifest/lab.ts";
import { jsonOption, withExamples } from "../flags.ts";
import { print, printJson } from "../terminal.ts";
import { forUser, fromUser, workFolder } from "../user_paths.ts";

interface ResetFlags {
  readonly file?: string;
  readonly json?: boolean;
}

/** Adds `reset`. */
export default function register(program: Command): void {
  const command = program.command("reset")
    .description("put a lab's stubs back, and keep a copy of your file")
    .argument("<lab>", "the lab to start again")
    .option("--file <path>", "put the stubs into this file")
    .addOption(jsonOption())
    .action(run);
  const [lab] = labNames();
  withExamples(command, {
    [`reset ${lab}`]: "start again; your work is kept beside the stubs",
    [`reset ${lab} --file mine.ts`]: "start a second allocator",
  });
}

async function run(name: string, { file, json }: ResetFlags): Promise<void> {
  const lab = await findLab(name);
  const path = file === undefined ? stubPath(lab, workFolder()) : fromUser(file);
  const stubs = stubsFor(lab, path);
  const work = isFile(path) ? read(path) : undefined;
  const changed = !work || Buffer.compare(work, stubs) !== 0;
  const copy = work && changed ? keepCopy(path, work) : undefined;
  // A link stays a link.
  if (changed) writeWhole(work ? Deno.realPathSync(path) : path, stubs);

  if (json) return printJson({ schema: 1, lab: lab.name, file: path, changed, copy });
  const shown = printableLine(forUser(path));
  print(changed ? `${shown} now holds the stubs.` : `${shown} holds the stubs already.`);
  if (copy) print(`Your work is kept in ${printableLine(forUser(copy))}.`);
}

/** A lab's untouched stubs, in the language of `file`. */
function stubsFor(lab: Lab, file: string): Uint8Array {
  const [, text] = [...stubsOf(lab)].find(([name]) => isC(name) === isC(file)) ?? [];
  if (text !== undefined) return new TextEncoder().encode(text);
  throw new InputError(`${lab.name} has no stubs to restore ${forUser(file)} from`);
}

function read(path: string): Uint8Array {
  return orRefuse(`Cannot read ${path}`, () => Deno.readFileSync(path));
}

// The copy stays beside the file, where its imports still resolve and --file can run it.
function keepCopy(path: string, content: Uint8Array): string {
  const { dir, name, ext } = parse(path);
  for (let number = 1;; number++) {
    const copy = join(dir, `${name}.saved-${number}${ext}`);
    try {
      Deno.writeFileSync(copy, content, { createNew: true });
      return copy;
    } catch (error) {
      if (error instanceof Deno.errors.AlreadyExists) continue;
      // Half a copy could later be taken for the work itself.
      if (isFile(copy)) Deno.removeSync(copy);
      const cause = fileProblem(error);
      throw new InputError(`Cannot keep a copy in ${copy}, so nothing was reset: ${cause}`);
    }
  }
}
