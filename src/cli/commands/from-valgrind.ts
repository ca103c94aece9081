import type { Command } from "commander";
import { InputError } from "../../base/input_error.ts";
import { MIB, readLimited } from "../../host/read_file.ts";
import { counted, decodeText } from "../../base/text.ts";
import { writeWhole } from "../../host/write_file.ts";
import { formatRep } from "../../traces/format_rep.ts";
import { type Conversion, fromValgrind, MAX_LOG_MIB } from "../../traces/from_valgrind.ts";
import { demandOf } from "../../traces/trace_file.ts";
import { wholeNumber, withExamples } from "../flags.ts";
import { notify, print } from "../terminal.ts";
import { fromUser } from "../user_paths.ts";

interface ConversionFlags {
  readonly out?: string;
  readonly pid?: number;
}

const OTHERS_SHOWN = 5;

/** Adds `from-valgrind`. */
export default function register(program: Command): void {
  const command = program.command("from-valgrind")
    .description("turn a valgrind log into a .rep trace")
    .argument("<log>", "from valgrind --trace-malloc=yes --log-file=LOG PROGRAM")
    .option("--out <file>", "write the trace here (default: print it)")
    .option("--pid <n>", "take this process (default: the busiest)", wholeNumber(0, 2 ** 32))
    .action(run);
  withExamples(command, {
    "from-valgrind ls.log --out ls.rep": "convert a log",
    "from-valgrind make.log --pid 4711": "print the trace of one of its processes",
  });
}

function run(log: string, { out, pid }: ConversionFlags): void {
  if (out !== undefined && fromUser(out) === fromUser(log)) {
    throw new InputError(`--out ${out} would overwrite the log; choose another name`);
  }
  const text = decodeText(readLimited(fromUser(log), MAX_LOG_MIB * MIB, log));
  const conversion = fromValgrind(text, log, pid);
  const { trace } = conversion;
  if (out === undefined) print(formatRep(trace).trimEnd());
  else {
    writeWhole(fromUser(out), formatRep(trace));
    const operations = counted(trace.operations.length, "operation");
    notify(
      `Wrote ${out}: ${operations}, at most ${counted(demandOf(trace).peakBytes, "byte")} live`,
    );
  }
  noteOmissions(conversion);
}

function noteOmissions({ pid, processes, strays }: Conversion): void {
  const others = processes.filter((process) => process.pid !== pid)
    .map((process) => `${process.pid} (${counted(process.operations, "operation")})`);
  if (others.length > 0) {
    const more = others.length > OTHERS_SHOWN ? ` and ${others.length - OTHERS_SHOWN} more` : "";
    const shown = others.slice(0, OTHERS_SHOWN).join(", ");
    notify(`note: this is process ${pid}; --pid picks another: ${shown}${more}`);
  }
  if (strays > 0) {
    notify(
      `note: left out the release of ${counted(strays, "block")} that the process was not seen ` +
        "to allocate, as after a fork or an invalid free",
    );
  }
}
