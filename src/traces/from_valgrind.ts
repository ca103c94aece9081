// valgrind --trace-malloc=yes writes a call in two pieces, "--PID-- malloc(24)" and " = 0x4A1040".
// Anything may land between and before them: the program's own output, an error report, a nested
// call, or a piece from another thread or process. So the log is read as a stream of pieces.

import { InputError } from "../base/input_error.ts";
import { grouped } from "../base/text.ts";
import { MAX_HEAP_SIZE } from "../machine/layout.ts";
import { MAX_OPERATIONS } from "./parse_rep.ts";
import { type Trace, TraceBuilder } from "./trace.ts";

/** A finished call that changed a process's heap. Addresses are as the log spells them. */
export interface LoggedCall {
  readonly pid: number;
  /** The block that was given up. */
  readonly from?: string;
  /** The block that came back. */
  readonly to?: string;
  readonly size: number;
  /** Where in the log the call starts. */
  readonly position: number;
}

const PIECE = new RegExp(
  [
    String.raw`--(?:[\d:.]{1,20} )?(?<pid>\d{1,10})-- +(?=[a-z_]|= )`,
    String.raw`(?<name>\b[a-z_]\w{0,60})\((?<args>[\w ,]{1,100})\)`,
    String.raw`= (?<result>0x[\dA-F]{1,16}|0)(?=[ \t]*$)`,
  ].join("|"),
  "gm",
);
const RELEASES = /^(c?free(_\w*sized)?|_Zd[la]Pv\w*|__builtin_(vec_)?delete)$/;
const RESIZES = /^realloc(array|f)?$/;
const ALLOCATES =
  /^([mc]alloc|p?valloc|(posix_)?memalign|aligned_alloc|_Zn[wa][mj]\w*|__builtin_(vec_)?new)$/;
const ADDRESS = /^0x[\dA-F]+/;
const NULL = /^0(x0+)?$/;

/** The calls in a log, without those that failed and those that free NULL. */
function* loggedCalls(log: string): Generator<LoggedCall> {
  const unanswered: LoggedCall[] = [];
  let pid = 0;
  // A call counts only where valgrind's last piece ends, and not in what the program printed.
  let pieceEnd = -1;
  let nestedAt = -1;
  let prefixEnd = -1;
  for (const { 0: piece, index: position, groups } of log.matchAll(PIECE)) {
    const { name, args, result } = groups!;
    const end = position + piece.length;
    if (groups!.pid !== undefined) {
      pid = Number(groups!.pid);
      pieceEnd = prefixEnd = end;
    } else if (result !== undefined) {
      const call = answered(unanswered, result, position === prefixEnd ? pid : undefined);
      if (call) yield call;
    } else if (position === pieceEnd) {
      pieceEnd = end;
      // realloc(NULL, n) goes on to print malloc(n), and realloc(p, 0) to print free(p).
      if (position === nestedAt) continue;
      const call = callOf(name, args, pid, position);
      if (call && RELEASES.test(name)) yield call;
      else if (call) unanswered.push(call);
      if (call && RESIZES.test(name) && (!call.from || call.size === 0)) nestedAt = end;
    }
  }
}

function callOf(name: string, args: string, pid: number, position: number): LoggedCall | undefined {
  const address = ADDRESS.exec(args)?.[0];
  const from = address && !NULL.test(address) ? address : undefined;
  if (RELEASES.test(name)) return from ? { pid, from, size: 0, position } : undefined;
  if (!RESIZES.test(name) && !ALLOCATES.test(name)) return undefined;
  // An aligned request labels its size. The others have one number, or two to be multiplied.
  const factors = /size (\d+)/.exec(args)?.slice(1) ?? args.replace(ADDRESS, "").match(/\d+/g);
  if (!factors) return undefined;
  const size = factors.reduce((product, factor) => product * Number(factor), 1);
  // A product that overflows is refused without a printed result.
  return factors.length > 1 && !(size < 2 ** 64) ? undefined : { pid, from, size, position };
}

/** Pairs a result with the latest call that lacks one, of process `pid` if that is known. */
function answered(unanswered: LoggedCall[], result: string, pid?: number): LoggedCall | undefined {
  // More than a few calls are open only in a damaged log, where a full search would take forever.
  const recent = unanswered.slice(-16);
  const index = recent.findLastIndex((call) => call.pid === (pid ?? call.pid));
  if (index === -1) return undefined;
  const [call] = unanswered.splice(index - recent.length, 1);
  if (!NULL.test(result)) return { ...call, to: result };
  return call.from && call.size === 0 ? call : undefined;
}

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
    const traced = traces.get(call.pid) ?? new ProcessTrace();
    traces.set(call.pid, traced);
    traced.add(call);
    if (Math.max(++calls, traced.builder.length) > MAX_OPERATIONS) {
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
  if (!processes.some((traced) => traced.pid === pid)) {
    const known = processes.slice(0, 10).map((traced) => traced.pid).join(", ");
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
