import { join } from "node:path";
import type { Command } from "commander";
import { InputError } from "../../base/input_error.ts";
import { counted, printableLine } from "../../base/text.ts";
import { writeWhole } from "../../host/write_file.ts";
import { formatRep } from "../../traces/format_rep.ts";
import { demandOf } from "../../traces/trace_file.ts";
import { TRACE_GENERATORS, type TraceSource } from "../../traces/generators.ts";
import { jsonOption, seedOption, withExamples } from "../flags.ts";
import { print, printJson } from "../terminal.ts";
import { forUser, fromUser, workFolder } from "../user_paths.ts";

interface GenerateFlags {
  readonly seed: number;
  readonly out?: string;
  readonly json?: boolean;
}

interface WrittenTrace {
  readonly name: string;
  readonly path: string;
  readonly operations: number;
  readonly peakBytes: number;
}

/** Adds `generate`. */
export default function register(program: Command): void {
  const width = Math.max(...TRACE_GENERATORS.map(({ name }) => name.length));
  const list = TRACE_GENERATORS.map(({ name, about }) => `  ${name.padEnd(width)}  ${about}`);
  const command = program.command("generate")
    .description("write the kit's seeded traces as .rep files")
    .argument("[names...]", "the traces to write (default: all)")
    .addOption(seedOption("seed the traces"))
    .option("--out <dir>", "write NAME.rep into this folder (default: reports/traces/seed-N)")
    .addOption(jsonOption())
    .addHelpText("after", `\nTraces:\n${list.join("\n")}`)
    .action(run);
  withExamples(command, {
    "generate": "write every trace that seed 1 grades",
    "generate growing --seed 7 --out mine": "write mine/growing.rep",
  });
}

function generatorNamed(wanted: string): TraceSource {
  const found = TRACE_GENERATORS.find(({ name }) => name === wanted);
  if (found) return found;
  const known = TRACE_GENERATORS.map(({ name }) => name).join(", ");
  throw new InputError(`Unknown trace "${wanted}"; the generated traces are ${known}`);
}

function run(names: readonly string[], { seed, out, json }: GenerateFlags): void {
  const generators = names.length > 0 ? [...new Set(names)].map(generatorNamed) : TRACE_GENERATORS;
  const folder = out === undefined
    ? join(workFolder(), "reports", "traces", `seed-${seed}`)
    : fromUser(out);
  const traces = generators.map(({ name, make }): WrittenTrace => {
    const trace = make(seed);
    const path = join(folder, `${name}.rep`);
    writeWhole(path, formatRep(trace));
    return {
      name,
      path,
      operations: trace.operations.length,
      peakBytes: demandOf(trace).peakBytes,
    };
  });
  if (json) return printJson({ schema: 1, seed, traces });
  for (const { path, operations, peakBytes } of traces) {
    print(
      `Wrote ${printableLine(forUser(path))}: ${counted(operations, "operation")}, ` +
        `at most ${counted(peakBytes, "byte")} live`,
    );
  }
}
