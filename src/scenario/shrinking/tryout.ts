import type { Fault } from "../../machine/fault.ts";
import { HEAP_BASE } from "../../machine/layout.ts";
import { type Call, sizeOf } from "../../referee/call.ts";
import type { Heap } from "../../referee/heap.ts";
import type { Allocation } from "../../referee/payloads.ts";
import type { Session } from "../session.ts";
import { hearing, Recorder, type Recording, replay } from "../recording.ts";

/** What came of replaying some calls. */
export interface Tryout {
  /** The calls as they were made: none after a fault, and with blocks numbered from 0. */
  readonly recording: Recording;
  readonly fault?: Fault;
  /** Each block as it was first handed out, by id. */
  readonly blocks: ReadonlyMap<number, Allocation>;
  /** What the opening calls, such as `init`, returned. */
  readonly openingResults: string;
  /** Whether the heap is known to be no fixed arena: an allocation made it grow, or had to. */
  readonly grows: boolean;
  /** Whether a pointer that was meant to be stale or stray hit a live block. */
  readonly hitsLiveBlock: boolean;
  /** After a wrong NULL: by how much the largest stretch without a payload exceeds the request. */
  readonly spareBytes: number;
  /** The bytes that the program owned in the end, and asked for last. */
  readonly demand: number;
}

/** How many of the first calls ready the heap, as `init` does. */
export function openingLength(calls: readonly Call[]): number {
  const length = calls.findIndex(({ role }) => role !== "other");
  return length === -1 ? calls.length - 1 : length;
}

/** Replays a recording, and notes what a shrinker needs to judge it. */
export function tryOut(session: Session, candidate: Recording): Tryout {
  const blocks = new Map<number, Allocation>();
  const latest = new Map<number, Allocation>();
  const opening = openingLength(candidate.calls);
  const results: unknown[] = [];
  let openingBytes = 0;
  let hitsLiveBlock = false;
  let heap: Heap | undefined;

  const before = ({ role, args }: Call): void => {
    if (role !== "other") return;
    for (const arg of args) {
      if (typeof arg === "number") continue;
      const address = latest.get(arg.block)!.address + arg.offset;
      hitsLiveBlock ||= heap!.live.values().some((live) => live.address === address);
    }
  };
  const after = ({ block: id }: Call, result: unknown): void => {
    if (results.length < opening) {
      results.push(result);
      openingBytes = heap!.heapBytes;
    }
    if (id === undefined || !result) return;
    latest.set(id, result as Allocation);
    if (!blocks.has(id)) blocks.set(id, result as Allocation);
  };
  const recorder = new Recorder(
    hearing(session, (opened) => (heap = opened).listeners.push({ before, after })),
  );

  const fault = replay(recorder.session, candidate);
  const recording = recorder.recording ?? candidate;
  const request = sizeOf(recording.calls.at(-1) ?? candidate.calls[0]) ?? 0;
  const heapBytes = heap?.heapBytes ?? 0;
  const demand = (heap?.liveBytes ?? 0) + request;
  const isNull = fault?.kind === "null";
  return {
    recording,
    fault,
    blocks,
    openingResults: results.join(),
    grows: heapBytes === 0 || heapBytes > openingBytes || (isNull && demand > heapBytes),
    hitsLiveBlock,
    spareBytes: isNull ? largestGap(heap!) - request : 0,
    demand,
  };
}

function largestGap({ live, growths }: Heap): number {
  let largest = 0;
  let start = HEAP_BASE;
  for (const { address, size } of [...live.values()].sort((a, b) => a.address - b.address)) {
    largest = Math.max(largest, address - start);
    start = address + size;
  }
  const last = growths.at(-1);
  return Math.max(largest, last ? last.address + last.size - start : 0);
}
