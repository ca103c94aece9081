import type { Block } from "../machine/api.ts";
import { Fault } from "../machine/fault.ts";
import type { LabManifest } from "../manifest/lab.ts";
import { asBlocks } from "../referee/blocks.ts";
import type { Vitals } from "../referee/runner.ts";
import type { Scenario } from "../scenario/play.ts";
import type { TaskContext } from "../scenario/task.ts";
import { type Followed, followHeap } from "./follow.ts";
import type { ViewPlan } from "./plan.ts";
import {
  type AllWalks,
  COLUMNS,
  inSpan,
  NONE,
  NOT_WALKED,
  NOT_WRITTEN,
  TableBuilder,
  type Walks,
} from "./view_data.ts";

/** A walk gets this many accesses, and one more for each byte of heap, up to the most. */
const WALK_WORK = 4000;
const MOST_WALK_WORK = 1_000_000;
/** The work of all walks with one function. Half as much again is kept for those near the focus. */
const WALKING_WORK = 3_000_000;
const NEAR_FOCUS = 25;
const DISTURBED = "changes what later calls do, so its blocks belong to another run";

/** Plays a scenario with the lab's `heapBlocks` and `freeBlocks` run after each planned call. */
export function logWalks(context: TaskContext, scenario: Scenario, plan: ViewPlan): AllWalks {
  const { walkHeap, walkFree } = (context.modules[0] as LabManifest).roles;
  const heap = walkHeap ? new WalkLog(walkHeap, ({ free }) => free ? 1 : 0) : undefined;
  const free = walkFree ? new WalkLog(walkFree, ({ list }) => list ?? NONE) : undefined;
  const logs = [heap, free].filter((log) => log !== undefined);
  if (logs.length === 0) return {};
  for (const log of logs) log.skip();

  let isDisturbed = false;
  followHeap(context, scenario, plan.heap, plan.walked.last, (followed) => ({
    returned(): void {
      isDisturbed ||= followed.machine.meter.accesses !== plan.work[followed.heap.steps];
    },
    after(): void {
      const { steps } = followed.heap;
      if (steps < plan.kept.first) return;
      const distance = Math.abs(steps - plan.focus);
      const budget = distance <= 1 ? Infinity : WALKING_WORK * (distance <= NEAR_FOCUS ? 1.5 : 1);
      for (const log of logs) {
        if (isDisturbed) log.skip(DISTURBED);
        else if (!inSpan(plan.walked, steps) || log.spent > budget) log.skip();
        else log.walk(followed, context.vitals);
      }
    },
  }));
  return { heap: heap?.build(), free: free?.build() };
}

/** Runs one walking function between calls, and keeps what it yields. */
class WalkLog {
  /** The accesses and loop rounds of all walks so far. */
  spent = 0;

  readonly #name: string;
  readonly #tagOf: (block: Block) => number;
  readonly #walks = new TableBuilder(COLUMNS.walks);
  readonly #blocks = new TableBuilder(COLUMNS.blocks);
  readonly #problems = new Map<string, number>();

  constructor(name: string, tagOf: (block: Block) => number) {
    this.#name = name;
    this.#tagOf = tagOf;
  }

  /** Adds a step without a walk. */
  skip(problem: string = NOT_WALKED): void {
    if (!this.#problems.has(problem)) this.#problems.set(problem, this.#problems.size);
    this.#walks.add(this.#blocks.length, this.#problems.get(problem)!);
  }

  /** Adds a step with a walk of the heap as it is now. */
  walk(followed: Followed, vitals: Vitals): void {
    if (!followed.instance().has(this.#name)) return this.skip(NOT_WRITTEN);
    try {
      const blocks = asBlocks(this.#run(followed, vitals));
      const wild = blocks.find(({ address, size }) =>
        address < 0 || size < 0 || address + size > followed.machine.memory.bytes.length
      );
      if (wild) {
        const block = `a block of ${wild.size} bytes at ${
          followed.machine.memory.pointerText(wild.address)
        }`;
        return this.skip(`yielded ${block}, which is outside the heap`);
      }
      for (const block of blocks) this.#blocks.add(block.address, block.size, this.#tagOf(block));
      this.#walks.add(this.#blocks.length, NONE);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      this.skip(problemOf(error));
    }
  }

  /** The walks so far. */
  build(): Walks {
    const problems = [...this.#problems.keys()];
    return { name: this.#name, walks: this.#walks.build(), blocks: this.#blocks.build(), problems };
  }

  // Whatever the function stores is undone, and it gets no new memory.
  #run({ machine, instance }: Followed, vitals: Vitals): unknown {
    const { memory, meter } = machine;
    const { limit } = memory;
    const overwritten: [number, Uint8Array][] = [];
    machine.observesReads = false;
    machine.observer = (kind, address, size): void => {
      if (kind === "write") {
        overwritten.push([address, memory.bytes.slice(address, address + size)]);
      }
    };
    memory.limit = 0;
    machine.beginCall(Math.min(WALK_WORK + memory.heapBytes, MOST_WALK_WORK));
    vitals.beat();
    const result = instance().inspect(this.#name);
    vitals.beat();
    this.spent += Math.max(meter.accesses, meter.rounds);
    for (const [address, bytes] of overwritten.reverse()) memory.bytes.set(bytes, address);
    memory.limit = limit;
    machine.observer = undefined;
    if (machine.fault) throw machine.fault;
    return result;
  }
}

function problemOf({ kind, message, details }: Fault): string {
  if (kind === "todo") return NOT_WRITTEN;
  const [frame] = details.frames ?? [];
  const problem = kind === "endless" ? "did not finish: a cycle, or a block of size 0" : message;
  return frame ? `${problem} (${frame.file}:${frame.line})` : problem;
}
