import { failureOf } from "../scenario/failure.ts";
import type { Scenario } from "../scenario/play.ts";
import type { TaskContext } from "../scenario/task.ts";
import { follow } from "./follow.ts";
import { TableBuilder } from "./table_builder.ts";
import type { ShownFailure, Table } from "./view_data.ts";

const SURVEYED = ["work", "writes", "liveBlocks", "liveBytes"] as const;

/** What each call on a heap costs to record, by its number. Row 0 is empty. */
export type HeapSurvey = Table<(typeof SURVEYED)[number]>;

/** What a first, quick run finds: enough to plan where the detail goes. */
export interface Survey {
  readonly heaps: readonly HeapSurvey[];
  readonly failure?: ShownFailure;
  /** The number of the heap that it happened on, from 0. */
  readonly failedHeap?: number;
  /** Whether the machine forgave an access. */
  readonly forgave?: boolean;
}

/** Runs a scenario, and measures every call. */
export function survey(context: TaskContext, scenario: Scenario): Survey {
  const heaps: TableBuilder<keyof HeapSurvey>[] = [];
  /** For each heap, the call that started and was not accepted. */
  const open: (number | undefined)[] = [];
  const { fault, forgiven } = follow(context, scenario, ({ heap, index, machine }) => {
    const calls = heaps[index] = new TableBuilder(SURVEYED);
    let [writes, writtenTo] = [0, 0];
    machine.observesReads = false;
    machine.observer = (kind, address, size) => {
      if (kind === "read") return;
      // The log folds a long run of neighbouring writes into one row.
      if (address !== writtenTo) writes++;
      writtenTo = address + size;
    };
    calls.add(0, 0, 0, 0);
    return {
      before(): void {
        writes = 0;
        open[index] = calls.add(0, 0, heap.live.size, heap.liveBytes);
      },
      returned(): void {
        calls.set(heap.steps, "work", machine.meter.accesses);
        calls.set(heap.steps, "writes", writes);
      },
      after(): void {
        open[index] = undefined;
        calls.set(heap.steps, "liveBytes", heap.liveBytes);
      },
    };
  });
  const found = { heaps: heaps.map((heap) => heap.build()), forgave: forgiven !== undefined };
  if (!fault) return found;
  // A check may go on to other heaps. And some faults, such as a stub's, stop a call but name none.
  const { step, address } = fault.details;
  const stopped = open.findIndex((call) => call !== undefined && call === (step ?? call));
  const failedHeap = stopped === -1 ? heaps.length - 1 : stopped;
  const failure = { ...failureOf(fault), address, step: step ?? open[failedHeap] };
  return { ...found, failure, failedHeap };
}
