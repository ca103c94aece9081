import type { Fault } from "../machine/fault.ts";
import type { TaskContext } from "../scenario/task.ts";
import { follow, type Followed, type Follower } from "./follow.ts";
import type { Crash, Table } from "./view_data.ts";
import type { Scenario } from "../scenario/scenario.ts";
import { TableBuilder } from "./table_builder.ts";

const SURVEYED = ["work", "writes", "liveBlocks", "liveBytes"] as const;

/** What each call on a heap costs to record, by its number. Row 0 is empty. */
export type HeapSurvey = Table<(typeof SURVEYED)[number]>;

/** What a first, quick run finds: enough to plan where the detail goes. */
export interface Survey {
  readonly heaps: readonly HeapSurvey[];
  /** It happened on the last heap. */
  readonly crash?: Crash;
}

/** Runs a scenario, and measures every call. */
export function survey(context: TaskContext, scenario: Scenario): Survey {
  const heaps: TableBuilder<keyof HeapSurvey>[] = [];
  let openCall = (): number | undefined => undefined;
  const fault = follow(context, scenario, (followed): Follower => {
    heaps.push(new TableBuilder(SURVEYED));
    const follower = surveyor(followed, heaps.at(-1)!);
    openCall = follower.openCall;
    return follower;
  });
  // Some faults, such as a stub's, name no step although they stop a call.
  const crash = fault && { ...crashOf(fault), call: fault.details.step ?? openCall() };
  return { heaps: heaps.map((heap) => heap.build()), crash };
}

/** A fault as the page shows it. */
export function crashOf({ message, details }: Fault): Crash {
  const { notes = [], frames = [], address } = details;
  return { message, notes, frames, address };
}

interface Surveyor extends Follower {
  /** The number of the call that started and was not accepted, if there is one. */
  openCall(): number | undefined;
}

function surveyor({ heap, machine }: Followed, calls: TableBuilder<keyof HeapSurvey>): Surveyor {
  let accepted = 0;
  let writes = 0;
  let writtenTo = 0;
  machine.observesReads = false;
  machine.observer = (kind, address, size): void => {
    if (kind === "read") return;
    // The log folds a long run of neighbouring writes into one row.
    if (address !== writtenTo) writes++;
    writtenTo = address + size;
  };
  calls.add(0, 0, 0, 0);
  return {
    openCall: (): number | undefined => accepted < heap.steps ? heap.steps : undefined,
    before(): void {
      writes = 0;
      calls.add(0, 0, heap.live.size, heap.liveBytes);
    },
    returned(): void {
      calls.set(heap.steps, "work", machine.meter.accesses);
      calls.set(heap.steps, "writes", writes);
    },
    after(): void {
      accepted = heap.steps;
      calls.set(heap.steps, "liveBytes", heap.liveBytes);
    },
  };
}
