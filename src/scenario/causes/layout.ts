// Most allocators keep each block's size just before its payload, so that the sizes lead from one
// block to the next. Where that held after every earlier call, the call that ends it broke the heap.

import { blockOf } from "../../referee/call.ts";
import type { Baseline } from "./baseline.ts";
import type { Event } from "./watcher.ts";

/** The first size that led astray. */
export interface Break {
  readonly step: number;
  /** The index of that step's last event. */
  readonly end: number;
  /** The word that holds the size. */
  readonly address: number;
  readonly bytes: number;
  /** The live block that it runs into, if any. */
  readonly victim?: number;
}

const OFFSETS = [4, 8, 12, 16, 32];
const UNITS = [1, 8, 16, 32];
/** The most bytes that a block may have beyond its payload, and a heap beyond its last block. */
const SLACK = 96;

/** Undefined if the sizes never led astray, or never led anywhere. */
export function firstBreak(repro: Baseline): Break | undefined {
  const { events, recording: { calls } } = repro;
  const payloads = [...events.keys()].filter((index) => events[index].kind === "payload");
  const bytesAt = (address: number, unit: number, gap: number): number => {
    const write = events[repro.writer(address, gap)];
    return write?.kind !== "write" ? NaN : unit === 1 ? write.value & ~7 : write.value * unit;
  };
  const [offset, unit] = OFFSETS.flatMap((offset) => UNITS.map((unit) => [offset, unit]))
    .find(([offset, unit]) =>
      payloads.every((index) => {
        const spare = bytesAt(events[index].address - offset, unit, index) - events[index].size;
        return spare >= offset && spare <= SLACK;
      })
    ) ?? [];
  if (!offset || payloads.length === 0) return undefined;

  const live = new Map<number, Event>();
  let [first, heapEnd, hasHeld] = [Infinity, 0, false];
  for (const [index, event] of events.entries()) {
    const { kind, step, address, size } = event;
    const block = blockOf(calls[step - 1]);
    if (kind === "grow") heapEnd = address + size;
    if (kind === "call" && calls[step - 1].role === "release") live.delete(block!);
    if (kind === "payload") {
      live.set(block!, event);
      first = Math.min(first, address - offset);
    }
    const isLast = kind === "payload" ||
      (kind === "return" && events[index + 1]?.kind !== "payload");
    if (!isLast || first === Infinity) continue;

    let at = first;
    for (let bytes; (bytes = bytesAt(at, unit, index)) > 0; at += bytes) {
      const next = at + bytes;
      const victim = live.entries().find(([, { address }]) =>
        at < address - offset && address - offset < next
      )?.[0];
      const isAtEnd = next > heapEnd - SLACK && next <= heapEnd + offset;
      if (victim === undefined && (isAtEnd || bytesAt(next, unit, index) > 0)) continue;
      return hasHeld ? { step, end: index, address: at, bytes, victim } : undefined;
    }
    hasHeld = true;
  }
  return undefined;
}
