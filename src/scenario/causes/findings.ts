// Slips that leave the heap as it should be, and show in the failing call alone.

import { grouped } from "../../base/text.ts";
import type { Frame } from "../../machine/fault.ts";
import { PAGE_SIZE } from "../../machine/layout.ts";
import { sizeOf } from "../../referee/call.ts";
import type { Baseline } from "./baseline.ts";
import type { Event, Stack } from "./watcher.ts";
import { isVariable, looksLikeAddress } from "./words.ts";

/** A cause before it is put into a sentence. */
export interface Diagnosis {
  readonly step: number;
  /** Whether it showed before that call had ended. */
  readonly isDuring?: boolean;
  readonly problem: string;
  readonly stack?: Stack;
  readonly address?: number;
}

/** Tells something of a line. */
export type FrameTest = (frame: Frame) => boolean;

/** How many of an endless call's last accesses show what its loop does. */
const LOOP_WINDOW = 100;
/** How far from a block's address its links lie. */
const FIELDS = 16;

function failingCall({ events, recording }: Baseline): Event[] {
  return events.filter(({ step }) => step === recording.calls.length);
}

function during(repro: Baseline, problem: string, stack?: Stack): Diagnosis {
  return { step: repro.recording.calls.length, isDuring: true, problem, stack };
}

/** A loop that goes round with no cycle of links, and no size of 0, to keep it there. */
export function stuckLoop(repro: Baseline): Diagnosis | undefined {
  const { kind, details } = repro.run.fault!;
  const call = failingCall(repro);
  const tail = call.length > LOOP_WINDOW ? call.slice(-LOOP_WINDOW) : [];
  if (kind !== "endless" || tail.some((e) => e.kind !== "read" || e.value < 8)) return undefined;
  let links = tail.filter(({ value }) => looksLikeAddress(value));
  for (let count = 0; count !== links.length;) {
    count = links.length;
    links = links.filter(({ value }) => links.some((to) => Math.abs(to.address - value) <= FIELDS));
  }
  if (links.length > 0) return undefined;
  return during(repro, "a loop never moves on to another block", details.frames);
}

/** A resize that moved a block, and copied none of its data. */
export function missingCopy(repro: Baseline): Diagnosis | undefined {
  const call = failingCall(repro);
  const [from, to] = [call[0].address, call.at(-1)!.address];
  const isCopy = ({ kind, address, size }: Event, index: number): boolean =>
    kind === "read" &&
    (size > 8 || (address === from && call[index + 1].address === to));
  if (repro.run.fault!.kind !== "lost-data" || from === to || call.some(isCopy)) return undefined;
  const problem = "the block moved, but its data was not copied to the new place";
  return during(repro, problem, moverIn(repro, call));
}

/** The last line of the resize, or of a helper that serves only it and makes all of its stores. */
function moverIn({ events }: Baseline, call: readonly Event[]): Stack | undefined {
  const helperOf = ({ stack }: Event): string | undefined => stack.at(-2)?.function;
  const writes = call.filter(({ kind }) => kind === "write");
  const [helper, ...others] = new Set(writes.map(helperOf));
  const isShared = events.some(({ step, stack }) =>
    step < call[0].step && stack.some((frame) => frame.function === helper)
  );
  if (helper && others.length === 0 && !isShared) return writes.at(-1)!.stack.slice(-2);
  return call.findLast((event) => event.stack.length > 0)?.stack.slice(-1);
}

/** NULL used as a block, in a call that has just got memory, and read no NULL since. */
export function unusedGrowth(repro: Baseline, isAccessor: FrameTest): Diagnosis | undefined {
  const { kind, details: { address = Infinity, frames = [] } } = repro.run.fault!;
  const call = failingCall(repro);
  const isNull = kind === "bad-address" && Math.abs(address) < PAGE_SIZE;
  const hasReadNull = call.slice(-3).some((event) => event.kind === "read" && event.value === 0);
  if (!isNull || hasReadNull || !call.some((event) => event.kind === "grow")) return undefined;
  const { stack } = call.at(-1)!;
  const depth = stack.findIndex((frame) =>
    !isAccessor(frame) && frames.some((other) => other.function === frame.function)
  );
  const problem = "the heap grew, and yet the code went on with NULL for a block";
  return during(repro, problem, stack.slice(depth));
}

/** A search that read the size of a block with room to spare, and yet came back with nothing. */
export function passedBy(repro: Baseline, isAccessor: FrameTest): Diagnosis | undefined {
  const { calls } = repro.recording;
  const call = failingCall(repro).filter(({ address }) => !isVariable(address));
  const wanted = sizeOf(calls.at(-1)!) ?? Infinity;
  // Only in a heap with nothing handed out is a block sure to be free.
  const isEmpty = !repro.events.some(({ kind }) => kind === "payload");
  const read = call.findLast(({ kind, value }) =>
    kind === "read" && value > wanted + FIELDS && value % 8 === 0 && !looksLikeAddress(value)
  );
  const isSearch = isEmpty && call.every(({ kind }) => kind !== "write");
  if (repro.run.fault!.kind !== "null" || !read || !isSearch) return undefined;
  const problem = `the search saw a size of ${grouped(read.value)}, and did not take that block`;
  const stack = read.stack.filter((frame) => !isAccessor(frame));
  return { ...during(repro, problem, stack), address: read.address };
}
