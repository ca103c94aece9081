// Slips that leave the heap as it should be, and show in the failing call alone.

import { grouped } from "../../base/text.ts";
import type { Outline } from "../../languages/stepper.ts";
import type { Frame } from "../../machine/fault.ts";
import { PAGE_SIZE } from "../../machine/layout.ts";
import { sizeOf } from "../../referee/call.ts";
import type { Baseline } from "./baseline.ts";
import { frameAt } from "./source_facts.ts";
import type { Event, Stack } from "./watcher.ts";
import { FIELDS, isVariable, looksLikeAddress } from "./words.ts";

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

function failingCall({ events, recording }: Baseline): Event[] {
  return events.filter(({ step }) => step === recording.calls.length);
}

function during(repro: Baseline, problem: string, stack?: Stack): Diagnosis {
  return { step: repro.recording.calls.length, isDuring: true, problem, stack };
}

/** A loop that goes round with no cycle of links, and no size of 0, to keep it there. */
export function stuckLoop(repro: Baseline, { points }: Outline): Diagnosis | undefined {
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
  const [head, ...callers] = details.frames ?? [];
  const round = repro.run.visits.slice(-LOOP_WINDOW).map(({ point }) => points[point])
    .filter((point) => point.function === head?.function);
  // A function that keeps being entered is recursing.
  if (round.length === 0 || round.some(({ isEntry }) => isEntry)) return undefined;
  // The step to the next block belongs at the end of the loop's body.
  const line = Math.max(...round.map(({ before }) => before));
  return during(repro, "a loop never moves on to another block", [{ ...head, line }, ...callers]);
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

/** A resize that moved a block, and whose copy stopped short of the first byte that was lost. */
export function shortCopy(repro: Baseline): Diagnosis | undefined {
  const { kind, details: { address: lost = NaN } } = repro.run.fault!;
  const call = failingCall(repro);
  const [from, to] = [call[0].address, call.at(-1)!.address];
  const copies = call.filter(({ kind, address }, index) =>
    kind === "write" && call[index - 1].kind === "read" && address >= to &&
    call[index - 1].address - from === address - to
  );
  const last = copies.at(-1);
  if (kind !== "lost-data" || from === to || copies[0]?.address !== to || !last) return undefined;
  const end = last.address + last.size;
  if (!(lost >= end)) return undefined;
  const problem = `the block moved, but only its first ${grouped(end - to)} bytes were copied`;
  return during(repro, problem, copies[0].stack);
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

/** NULL, given or used, by a call that the heap had no room for, and that asked for no more. */
export function neverGrew(
  repro: Baseline,
  { points }: Outline,
  hasAsked: boolean,
): Diagnosis | undefined {
  const { kind, details: { address = Infinity } } = repro.run.fault!;
  const total = (wanted: Event["kind"]): number =>
    repro.events.reduce((sum, { kind, size }) => kind === wanted ? sum + size : sum, 0);
  const { calls } = repro.recording;
  const isNull = kind === "null" || (kind === "bad-address" && Math.abs(address) < PAGE_SIZE);
  const room = total("grow") -
    (calls.some(({ role }) => role === "release") ? 0 : total("payload"));
  const isFull = room < (sizeOf(calls.at(-1)!) ?? 0) + FIELDS;
  const hasGrown = failingCall(repro).some((event) => event.kind === "grow");
  const last = repro.run.visits.at(-1);
  if (!isNull || !isFull || hasGrown || hasAsked || !last) return undefined;
  const point = points[last.point];
  // NULL in a helper has many other causes.
  const entry = repro.run.visits.find(({ step }) => step === calls.length);
  if (kind !== "null" && point.function !== points[entry?.point ?? -1]?.function) return undefined;
  const problem =
    "no block had room, and the code got here without asking the system for more memory";
  return during(repro, problem, [frameAt(point, point.before)]);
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
