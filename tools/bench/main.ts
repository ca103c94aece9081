import { join } from "node:path";
import { formatRep } from "../../mod.ts";
import { TRACE_GENERATORS } from "../../src/traces/generators.ts";
import { InputError, messageOf } from "../../src/base/input_error.ts";
import { writeWhole } from "../../src/host/write_file.ts";
import { wholeNumber, withExamples } from "../../src/cli/flags.ts";
import { newProgram, runMain } from "../../src/cli/program.ts";
import { print, printJson } from "../../src/cli/terminal.ts";
import { fromUser } from "../../src/cli/user_paths.ts";
import { hardware } from "../../src/report/hardware.ts";
import { c } from "./c.ts";
import { classroom } from "./classroom.ts";
import { drivers, labs, report, shrinking, watch } from "./labs.ts";
import type { Benchmark, Figure } from "./measure.ts";
import { similarity } from "./similarity.ts";
import { native, traces } from "./traces.ts";
import { viewer } from "./viewer.ts";
import { workbench } from "./workbench.ts";

const BENCHMARKS: Record<string, Benchmark> = {
  labs,
  watch,
  shrinking,
  drivers,
  traces,
  native,
  c,
  viewer,
  report,
  classroom,
  similarity,
  workbench,
};

interface BenchFlags {
  readonly only?: string;
  readonly traces?: string;
  readonly runs: number;
  readonly json?: boolean;
}

function generatedTraces(folder: string): string[] {
  return TRACE_GENERATORS.map(({ name, make }) => {
    const path = join(folder, `${name}.rep`);
    writeWhole(path, formatRep(make(1)));
    return path;
  });
}

function tracesIn(folder: string): string[] {
  let names: string[];
  try {
    names = [...Deno.readDirSync(folder)].map(({ name }) => name);
  } catch (error) {
    throw new InputError(`Cannot read ${folder}: ${messageOf(error)}`);
  }
  const traces = names.filter((name) => name.endsWith(".rep")).sort();
  if (traces.length === 0) throw new InputError(`${folder} has no .rep file`);
  return traces.map((name) => join(folder, name));
}

function figureLine({ what, value, unit, atMost }: Figure): string {
  const measured = `${value.toFixed(value < 20 ? 2 : 0)} ${unit}`.padStart(9);
  return `${value <= atMost ? "✓" : "✗"} ${what.padEnd(52)}${measured}   at most ${atMost} ${unit}`;
}

async function run(flags: BenchFlags): Promise<void> {
  const names = flags.only?.split(",") ?? Object.keys(BENCHMARKS);
  const unknown = names.find((name) => !Object.hasOwn(BENCHMARKS, name));
  if (unknown !== undefined) {
    throw new InputError(`Unknown benchmark "${unknown}"; there are ${Object.keys(BENCHMARKS)}`);
  }
  const root = Deno.makeTempDirSync({ prefix: "heaplab-bench-" });
  const figures: Figure[] = [];
  try {
    const traces = flags.traces ? tracesIn(fromUser(flags.traces)) : generatedTraces(root);
    if (!flags.json) print(`${hardware()}; Deno ${Deno.version.deno}\n`);
    for (const name of names) {
      const scratch = Deno.makeTempDirSync({ dir: root });
      for await (const figure of BENCHMARKS[name]({ scratch, traces, runs: flags.runs })) {
        figures.push(figure);
        if (!flags.json) print(figureLine(figure));
      }
    }
  } finally {
    Deno.removeSync(root, { recursive: true });
  }
  if (flags.json) printJson({ schema: 1, hardware: hardware(), deno: Deno.version.deno, figures });
  Deno.exitCode = figures.every(({ value, atMost }) => value <= atMost) ? 0 : 1;
}

const program = newProgram("bench")
  .description("measure the kit against its targets; exit status 1 if one is missed")
  .option("--only <names>", `run some of ${Object.keys(BENCHMARKS).join(",")}`)
  .option("--traces <dir>", "replay these .rep files instead of the generated ones")
  .option("--runs <n>", "take the median of this many runs", wholeNumber(1, 100), 5)
  .option("--json", "print one JSON value and nothing else")
  .action(run);
withExamples(program, { "bench": "measure everything", "bench --only labs": "time the five labs" });
await runMain(() => program.parseAsync(Deno.args, { from: "user" }));
