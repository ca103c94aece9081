import type { FaultKind } from "../machine/fault.ts";
import { MAX_HEAP_SIZE } from "../machine/layout.ts";
import { type Call, sizeOf } from "../referee/call.ts";
import type { Check } from "../manifest/lab.ts";
import type { Failure } from "../scenario/failure.ts";

/** A ladder of hints, from a nudge to the idea. */
export interface Ladder {
  /** What the place that a student has reached on it is kept under. */
  readonly name: string;
  readonly hints: readonly string[];
}

const DRAW =
  "Draw the heap after each call of the shortest failing sequence, with every size and link.";
const AFTER_CHANGE =
  "After a split, and after coalescing, check three things: where the block starts, " +
  "its size in every tag, and every link that led to it.";

// A fault says more about a bug than does the check that happened to meet it.
const BY_KIND: Partial<Record<FaultKind, readonly string[]>> = {
  "bad-address": [
    "The address was computed from a size or a link. Which word was that, and who wrote it?",
    "Junk (0xbad0…) is a field that was never written. An address near 0 is a field of NULL.",
    AFTER_CHANGE,
  ],
  "payload-write": [
    `Your code took part of a block in use for free space. ${DRAW}`,
    "Is a block still on a free list after it was handed out, or after a neighbour absorbed it?",
    AFTER_CHANGE,
  ],
  "overlap": [
    `The same bytes were handed out twice. ${DRAW}`,
    "When you hand out a block, does it leave the free list, and does the free rest get smaller?",
    AFTER_CHANGE,
  ],
  "outside-heap": [
    "The block does not fit in the memory that the system gave. Which size said that it would?",
    "Count the header and any footer in the size that you ask for, and do not mix bytes with units.",
    AFTER_CHANGE,
  ],
  "endless": [
    "What should end this loop? Print the block that it is at in each round.",
    "If the block never changes, the step to the next is missing, or a size is 0.",
    "If the same blocks come again, the list has a cycle: a block was put on it twice, or a link " +
    "leads to a block that has left it.",
  ],
  "misaligned": [
    "The address that must be aligned is the payload's, which comes after the header.",
    "If the very first block is misaligned, pad the start of the heap, and return the payload.",
    "If a later one is, round each block's whole size up, with its header and any footer.",
  ],
  "lost-data": [
    "A resize must keep the old bytes, up to the smaller of the two sizes.",
    "Copy from payload to payload, and copy before you free: freeing writes links into the block.",
    "A block's size counts its header and any footer, and the payload's size does not.",
  ],
  "bad-value": [
    "Print the value just before that line. Where was it computed?",
    "NaN and undefined come from a function that returns nothing on some path; a fraction from /.",
  ],
};

/** The hints for the kind of a failure's fault, or else for its check. */
export function ladderFor({ name, hints }: Check, failure: Partial<Failure> = {}): Ladder {
  const { kind, recording } = failure;
  const forKind = kind && BY_KIND[kind];
  // A call with NULL, size 0 or no memory to be had fails for the reason that its check is about.
  const isEdgeCase = recording?.setup.limit !== undefined || recording?.calls.some(isUnusual);
  return forKind && !isEdgeCase ? { name: `fault ${kind}`, hints: forKind } : { name, hints };
}

function isUnusual(call: Call): boolean {
  const { role, args: [first], junk } = call;
  const size = sizeOf(call) ?? 1;
  const isStray = role === "other" && typeof first === "object";
  const isNull = (role === "release" || role === "resize") && first === 0;
  return size <= 0 || size > MAX_HEAP_SIZE || isNull || isStray || junk !== undefined;
}
