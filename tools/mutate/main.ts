// Changes each solution in hundreds of small ways, and reports those that no check notices.

import { join } from "node:path";
import { InputError } from "../../src/base/input_error.ts";
import { kitPath } from "../../src/host/paths.ts";
import { wholeNumber, withExamples } from "../../src/cli/flags.ts";
import { newProgram, runMain } from "../../src/cli/program.ts";
import { print } from "../../src/cli/terminal.ts";
import { fromUser } from "../../src/cli/user_paths.ts";
import { findLab, labNames, solutionPath } from "../../src/catalog/labs.ts";
import { readSubmission } from "../../src/host/read_submission.ts";
import { readAccepted } from "./accepted.ts";
import { survivorsAmong } from "./hunt.ts";
import { mutantsOf } from "./mutants.ts";

interface MutateFlags {
  readonly only?: string;
  readonly listed?: boolean;
  readonly survivors?: string;
  readonly jobs: number;
}

/** Prints a lab's figures and open cases. Returns whether there are none of those. */
async function mutate(name: string, flags: MutateFlags): Promise<boolean> {
  const { only = "", listed, jobs } = flags;
  const folder = flags.survivors
    ? fromUser(flags.survivors)
    : kitPath("tools", "mutate", "survivors");
  const { entry, files } = readSubmission(solutionPath(await findLab(name)));
  const accepted = readAccepted(join(folder, `${name}.json`));
  const mutants = mutantsOf(files[entry])
    .filter(({ key }) => key.includes(only) && (!listed || accepted.has(key)));
  const expected = [...accepted].filter((key) => key.includes(only));
  if (mutants.length + expected.length === 0) {
    throw new InputError(`These options pick no mutant of ${name}; a key starts with a function`);
  }
  const survivors = await survivorsAmong(name, files[entry], mutants, jobs);
  const unexplained = survivors.filter(({ key }) => !accepted.has(key));
  const stale = expected.filter((key) => !survivors.some((one) => one.key === key));

  print(
    `${name}: ${mutants.length} mutants, ${mutants.length - survivors.length} killed, ` +
      `${survivors.length - unexplained.length} explained, ${unexplained.length} unexplained`,
  );
  for (const { key, line } of unexplained) print(`  survives at line ${line}: ${key}`);
  for (const key of stale) {
    const fate = mutants.some((mutant) => mutant.key === key) ? "killed" : "gone";
    print(`  listed, but ${fate}: ${key}`);
  }
  return unexplained.length + stale.length === 0;
}

async function run(labs: string[], flags: MutateFlags): Promise<void> {
  for (const lab of labs.length > 0 ? labs : labNames()) {
    if (!await mutate(lab, flags)) Deno.exitCode = 1;
  }
}

const program = newProgram("mutate")
  .description(
    "run the checks on mutants of the solutions; exit status 1 if one survives that is not " +
      "listed with a reason, or if a listed one is killed or gone",
  )
  .argument("[labs...]", "the labs; all of them by default")
  .option("--only <text>", "only the mutants whose key holds this text")
  .option("--listed", "only the mutants that are listed as survivors")
  .option("--survivors <dir>", "the folder of the lists, in place of tools/mutate/survivors")
  .option("--jobs <n>", "mutants at once", wholeNumber(1, 256), navigator.hardwareConcurrency)
  .action(run);
withExamples(program, {
  "mutate": "every mutant of every lab",
  "mutate lab4 --only release:": "those in one function",
});
await runMain(() => program.parseAsync(Deno.args, { from: "user" }));
