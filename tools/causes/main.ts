// Leaves out each statement of each sound allocator in turn, and counts how often the cause that the
// kit names for the fault is at the line that is missing.

import { Argument } from "commander";
import { findLab } from "../../src/catalog/labs.ts";
import { wholeNumber, withExamples } from "../../src/cli/flags.ts";
import { newProgram, runMain } from "../../src/cli/program.ts";
import { print, tableLines } from "../../src/cli/terminal.ts";
import { forUser } from "../../src/cli/user_paths.ts";
import { judge, type Verdict, VERDICTS } from "./judge.ts";
import { changesOf, SETS, type Slip, slipsOf, soundAllocators } from "./slips.ts";

interface CausesFlags {
  readonly only?: string;
  readonly every: number;
  readonly calls?: boolean;
  readonly changes?: boolean;
  readonly verbose?: boolean;
}

/** The least share that is found, and the greatest that misleads. */
const TARGETS = { found: 0.85, misleads: 0.05 };

type Tally = Record<Verdict, number>;

async function measure(set: string, flags: CausesFlags): Promise<Map<Slip["kind"], Tally>> {
  const tallies = new Map<Slip["kind"], Tally>();
  // A file that specimens share is measured once, under the first of them.
  const seen = new Set<string>();
  let count = 0;
  for (const sound of soundAllocators()) {
    const slips = flags.changes
      ? changesOf(sound)
      : slipsOf(sound, seen).filter(({ kind }) => flags.calls || kind !== "call");
    if (sound.set !== set || !sound.path.includes(flags.only ?? "")) continue;
    const lab = await findLab(sound.lab);
    for (const slip of slips.filter(() => count++ % flags.every === 0)) {
      const { verdict, cause } = await judge(lab, slip) ?? {};
      if (!verdict) continue;
      if (!tallies.has(slip.kind)) {
        tallies.set(slip.kind, { found: 0, near: 0, silent: 0, misleads: 0 });
      }
      tallies.get(slip.kind)![verdict]++;
      if (!flags.verbose) continue;
      print(
        `${verdict.padEnd(8)} ${forUser(sound.path)}: ${slip.file}:${slip.line} ${slip.statement}`,
      );
      if (cause) print(`         line ${cause.location?.line ?? "unknown"}: ${cause.message}`);
    }
  }
  return tallies;
}

async function run(sets: string[], flags: CausesFlags): Promise<void> {
  const rows: string[][] = [];
  for (const set of sets.length > 0 ? sets : SETS) {
    const tallies = await measure(set, flags);
    const all = { found: 0, near: 0, silent: 0, misleads: 0 };
    for (const tally of tallies.values()) for (const each of VERDICTS) all[each] += tally[each];
    const countOf = (tally: Tally): number => VERDICTS.reduce((sum, each) => sum + tally[each], 0);
    for (const [kind, tally] of [...tallies, ["all", all] as const]) {
      const shares = VERDICTS.map((each) =>
        `${(100 * tally[each] / countOf(tally) || 0).toFixed(0)}%`
      );
      rows.push([`${set}, ${kind}`, String(countOf(tally)), ...shares]);
    }
    const isMet = all.found >= TARGETS.found * countOf(all) &&
      all.misleads <= TARGETS.misleads * countOf(all);
    if (!isMet) Deno.exitCode = 1;
  }
  print(tableLines({ columns: ["slips", "faults", ...VERDICTS], rows }).join("\n"));
}

const program = newProgram("causes")
  .description(
    "measure the causes of faults. found: within two lines of the slip; near: elsewhere in its " +
      "function; silent: no line is named; misleads: any other line. Exit status 1 if under 85% " +
      "are found, or over 5% mislead",
  )
  .addArgument(new Argument("[sets...]", "the allocators; all by default").choices(SETS))
  .option("--only <text>", "only the allocators whose path holds this text")
  .option("--every <n>", "only every nth slip", wholeNumber(1, 1000), 1)
  .option("--calls", "also leave out the calls of helpers that make several stores")
  .option("--changes", "change an operator or a constant instead, to see how often that misleads")
  .option("--verbose", "print each slip, and its cause")
  .action(run);
withExamples(program, {
  "causes": "every store and every update of every sound allocator",
  "causes tuning --only lab4 --verbose": "see what is said of lab 4's",
});
await runMain(() => program.parseAsync(Deno.args, { from: "user" }));
