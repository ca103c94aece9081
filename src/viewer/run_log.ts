import { clip, counted } from "../base/text.ts";
import { describeValue } from "../machine/fault.ts";
import { HEAP_END } from "../machine/layout.ts";
import { type Call, describeCall, sizeOf } from "../referee/call.ts";
import type { Allocation } from "../referee/payloads.ts";
import type { Scenario } from "../scenario/play.ts";
import type { TaskContext } from "../scenario/task.ts";
import { AccessLog } from "./access_log.ts";
import { type Followed, type Follower, followHeap } from "./follow.ts";
import { detailOf, type ViewPlan } from "./plan.ts";
import { COLUMNS, NONE, type Run, TableBuilder } from "./view_data.ts";

const OUTPUT_CHARACTERS = 200_000;

/** Plays a scenario, and records what the machine sees of the planned heap. */
export function logRun(context: TaskContext, scenario: Scenario, plan: ViewPlan): Run {
  let log: RunLog;
  followHeap(context, scenario, plan.heap, plan.kept.last, (heap) => log = new RunLog(heap, plan));
  return log!.build();
}

class RunLog implements Follower {
  readonly #followed: Followed;
  readonly #plan: ViewPlan;
  readonly #accesses: AccessLog;
  readonly #calls = new TableBuilder(COLUMNS.calls);
  readonly #payloads = new TableBuilder(COLUMNS.payloads);
  readonly #growths = new TableBuilder(COLUMNS.growths);
  readonly #labels: string[] = [];
  readonly #results: string[] = [];
  readonly #output: Record<number, string> = {};
  /** The latest row of `#payloads` for each id, and what it was made from. */
  readonly #latest = new Map<number, { row: number; block: Allocation }>();
  /** The words that the calls before the first kept one wrote, and their sizes. */
  readonly #earlier = new Map<number, number>();
  #outputLeft = OUTPUT_CHARACTERS;
  #call: Call | undefined;

  constructor(followed: Followed, plan: ViewPlan) {
    this.#followed = followed;
    this.#plan = plan;
    const { machine } = followed;
    this.#accesses = new AccessLog(machine);
    machine.observesReads = false;
    machine.observer = (kind, address, size): void => {
      if (kind === "write" && size <= 8) this.#earlier.set(address & ~3, size === 8 ? 8 : 4);
    };
    if (plan.kept.first === 1) this.#open();
  }

  before(call: Call): void {
    const { steps, liveBytes, heapBytes } = this.#followed.heap;
    if (steps < this.#plan.kept.first) return;
    if (this.#calls.length === 0) this.#open();
    this.#call = call;
    const [pointer] = call.args;
    const given = typeof pointer === "object" ? this.#latest.get(pointer.block)?.block : undefined;
    const { address = 0, size = 0 } = given ?? {};
    const detail = detailOf(this.#plan, steps);
    this.#calls.add(
      0,
      liveBytes,
      heapBytes,
      address,
      size,
      this.#accesses.length,
      0,
      detail ? 1 : 0,
    );
    this.#labels.push(describeCall(call));
    this.#results.push("");
    this.#accesses.begin(detail);
  }

  returned(result: unknown): void {
    if (!this.#call) return;
    const { machine, heap } = this.#followed;
    const step = this.#calls.length - 1;
    this.#accesses.end();
    this.#calls.cells.work[step] = machine.meter.accesses;
    this.#calls.cells.heapBytes[step] = heap.heapBytes;
    this.#calls.cells.accessEnd[step] = this.#accesses.length;
    this.#calls.cells.omitted[step] = this.#accesses.omitted;
    this.#addGrowths(step);
    const printed = machine.output.take().slice(0, this.#outputLeft);
    if (printed) this.#output[step] = printed;
    this.#outputLeft -= printed.length;
    if (!machine.fault) this.#noteResult(step, this.#call, result);
  }

  after(call: Call): void {
    if (!this.#call) return;
    const { heap } = this.#followed;
    const step = this.#calls.length - 1;
    this.#calls.cells.liveBytes[step] = heap.liveBytes;
    const [pointer] = call.args;
    const id = call.block ?? (typeof pointer === "object" ? pointer.block : undefined);
    if (id === undefined) return;
    const was = this.#latest.get(id);
    const block = heap.live.get(id);
    if (block === was?.block) return;
    if (was && this.#payloads.cells.died[was.row] === NONE) {
      this.#payloads.cells.died[was.row] = step;
    }
    if (block) this.#addPayload(block, step);
  }

  /** The run so far. */
  build(): Run {
    return {
      skipped: this.#plan.kept.first - 1,
      origin: this.#followed.machine.memory.origin,
      variables: this.#followed.program.variables?.() ?? [],
      calls: this.#calls.build(),
      labels: this.#labels,
      results: this.#results,
      output: this.#output,
      payloads: this.#payloads.build(),
      growths: this.#growths.build(),
      accesses: this.#accesses.build(),
      stacks: this.#accesses.stacks,
    };
  }

  /** Makes step 0 from the heap as it stands. */
  #open(): void {
    const { heap, machine: { memory, output } } = this.#followed;
    output.take();
    for (const block of heap.live.values()) this.#addPayload(block, 0);
    for (const [address, size] of this.#earlier) {
      const isPayload = memory.owned[address >>> 2] !== 0;
      if (!isPayload) this.#accesses.addStanding(address, size);
    }
    this.#addGrowths(0);
    this.#calls.add(0, heap.liveBytes, heap.heapBytes, 0, 0, this.#accesses.length, 0, 0);
    this.#labels.push("start");
    this.#results.push("");
  }

  #addPayload(block: Allocation, step: number): void {
    const row = this.#payloads.add(block.id, block.address, block.size, step, NONE);
    this.#latest.set(block.id, { row, block });
  }

  #addGrowths(step: number): void {
    const { growths } = this.#followed.heap;
    while (this.#growths.length < growths.length) {
      const { address, size } = growths[this.#growths.length];
      this.#growths.add(address, size, step);
    }
  }

  // The result is noted before the referee's verdict, so that a rejected block can be drawn.
  #noteResult(step: number, call: Call, result: unknown): void {
    const { role, block } = call;
    if (role === "inspect") {
      this.#results[step] = Array.isArray(result)
        ? counted(result.length, "block")
        : clip(JSON.stringify(result) ?? "", 200);
    } else if (block === undefined || !Number.isInteger(result)) {
      this.#results[step] = result === undefined || (role === "release" && result === 0)
        ? ""
        : describeValue(result);
    } else if (result === 0) this.#results[step] = "NULL";
    else {
      const address = result as number;
      this.#results[step] = `#${block} at ${this.#followed.machine.memory.pointerText(address)}`;
      if (address < 0 || address > HEAP_END) return;
      const size = sizeOf(call)!;
      this.#calls.cells.address[step] = address;
      this.#calls.cells.size[step] = Math.min(Math.max(size, 0), HEAP_END);
    }
  }
}
