import { InputError } from "../base/input_error.ts";
import { grouped } from "../base/text.ts";
import { MAX_HEAP_SIZE } from "../machine/layout.ts";
import { type Trace, TraceBuilder } from "./trace.ts";
import { MAX_OPERATIONS } from "./parse_rep.ts";
import { type LoggedCall, loggedCalls } from "./valgrind_log.ts";

/** The largest valgrind log, in MiB. */
export const MAX_LOG_MIB = 256;

/** One process of a log, as a trace. */
export interface Conversion {
  readonly trace: Trace;
  readonly pid: number;
  /** Every process that has operations, the busiest first. */
  readonly processes: readonly { readonly pid: number; readonly operations: number }[];
  /** How many calls gave up a block that the process was never seen to get. */
  readonly strays: number;
}

/** The trace of one process, as its calls come in. */
class ProcessTrace {
  readonly builder = new TraceBuilder();
  strays = 0;
  /** The first request that the machine could never serve. */
  oversized: LoggedCall | undefined;
  readonly #slots = new Map<string, number>();

  add(call: LoggedCall): void {
    const { from, to, size } = call;
    const slot = this.#take(from);
    if (from && slot === undefined) this.strays++;
    if (to === undefined) return this.#release(slot);
    if (size > MAX_HEAP_SIZE) this.oversized ??= call;
    // An address that comes back while live lost its block to an exec, or to a gap in the log.
    this.#release(this.#take(to));
    if (slot !== undefined) this.builder.resize(slot, size);
    this.#slots.set(to, slot ?? this.builder.allocate(size));
  }

  #take(address: string = ""): number | undefined {
    const slot = this.#slots.get(address);
    this.#slots.delete(address);
    return slot;
  }

  #release(slot: number | undefined): void {
    if (slot !== undefined) this.builder.release(slot);
  }
}

/**
 * Turns a log of `valgrind --trace-malloc=yes` into the trace of process `wanted`, or else of the
 * busiest one. Throws an `InputError` that starts with `source`.
 */
export function fromValgrind(log: string, source: string, wanted?: number): Conversion {
  const traces = new Map<number, ProcessTrace>();
  let calls = 0;
  for (const call of loggedCalls(log)) {
    const process = traces.get(call.pid) ?? new ProcessTrace();
    traces.set(call.pid, process);
    process.add(call);
    if (Math.max(++calls, process.builder.length) > MAX_OPERATIONS) {
      throw new InputError(`${source} has more than the limit of ${grouped(MAX_OPERATIONS)} calls`);
    }
  }
  const processes = [...traces]
    .map(([pid, { builder }]): Conversion["processes"][0] => ({ pid, operations: builder.length }))
    .filter(({ operations }) => operations > 0)
    .sort((a, b) => b.operations - a.operations);
  if (processes.length === 0) {
    throw new InputError(
      `${source} shows no allocation; record with valgrind --trace-malloc=yes --log-file=LOG PROGRAM`,
    );
  }
  const pid = wanted ?? processes[0].pid;
  if (!processes.some((process) => process.pid === pid)) {
    const known = processes.slice(0, 10).map((process) => process.pid).join(", ");
    throw new InputError(`${source} shows no allocation by process ${pid}, only by ${known}`);
  }
  const { builder, strays, oversized } = traces.get(pid)!;
  if (oversized) {
    const line = log.slice(0, oversized.position).split(/\r\n?|\n/).length;
    throw new InputError(
      `${source}:${line}: a block of ${grouped(oversized.size)} bytes is more than this ` +
        `machine's heap of ${MAX_HEAP_SIZE / 2 ** 20} MiB`,
    );
  }
  return { trace: builder.build(source), pid, processes, strays };
}
