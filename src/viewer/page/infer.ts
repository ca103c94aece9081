// Free space and lists where the allocator's own functions do not give them, from the whole run.

import { HEAP_BASE, HEAP_END, NULL, roundUp, STATIC_BASE } from "../../machine/layout.ts";
import { Access, type Run } from "../view_data.ts";
import type { Model } from "./model.ts";
import { endOf, type Extent, overlapping } from "./ranges.ts";
import { type TagLayout, tagLayoutOf } from "./tags.ts";

/** What lies between payloads. */
export interface Spacing {
  /** The bytes of bookkeeping between one payload and the next. */
  readonly header: number;
  /** What payloads are padded to a multiple of. */
  readonly padding: number;
}

/** How an allocator seems to lay its blocks out. */
export interface Habits extends Spacing {
  /** Where a free block's link lies, from the address that points to the block. */
  readonly linkOffset: number;
  /** Where its link to the node before it lies, in a doubly linked list. */
  readonly backOffset?: number;
  /** The heads whose lists were seen to end in NULL, and so are not circular. */
  readonly linear: ReadonlySet<number>;
  /** Words that head no list, such as one that always points to the first block. */
  readonly fixed: ReadonlySet<number>;
  readonly tags?: TagLayout;
}

const LARGEST_HEADER = 32;
const SMALLEST_PAYLOAD = 8;
const SAMPLED_PAYLOADS = 2000;
const SAMPLED_STEPS = 24;

/** Studies a run. */
export function habitsOf(model: Model): Habits {
  const spacing = spacingOf(model.run);
  const count = Math.min(SAMPLED_STEPS, model.lastStep);
  const fixed = fixedPointersOf(model, spacing);
  const samples = Array.from({ length: count }, (_, index): Evidence => {
    const step = Math.round((index + 1) * model.lastStep / count);
    return {
      statics: model.statics,
      free: inferFree(model.mappedAfter(step), model.payloadsAfter(step), spacing),
      valueAt: (address) => pointerAfter(model, address, step),
      pointerSize: model.pointerSize,
      fixed,
    };
  });
  const linkOffset = linkOffsetOf(samples);
  const seen = samples.flatMap((evidence) =>
    inferLists(evidence, linkOffset, TRIAL_NODES).map((list) => ({ ...list, ...evidence }))
  );
  const backOffset = [1, -1].map((way) => linkOffset + way * model.pointerSize).find((offset) => {
    const pairs = seen.flatMap(({ nodes, valueAt }) =>
      nodes.slice(1).map(({ address }, at) => valueAt(address + offset) === nodes[at].address)
    );
    return pairs.filter(Boolean).length > pairs.length / 2;
  });
  const linear = new Set(seen.flatMap(({ head, last }) => last?.kind === "null" ? head! : []));
  return { ...spacing, linkOffset, backOffset, linear, fixed, tags: tagLayoutOf(model) };
}

function fixedPointersOf(model: Model, { header }: Spacing): Set<number> {
  const { statics, history, lastStep } = model;
  // The heap's first words may be a table of heads, but not those of a block.
  const lowest = model.run.payloads.address.reduce((a, b) => Math.min(a, b), HEAP_END);
  const fixed = new Set(
    Array.from({ length: HEAD_TABLE / 4 }, (_, at) => lowest - header + 4 * at),
  );
  for (let word = statics.address; word < endOf(statics); word += 4) {
    const last = history.lastStore(word, Infinity)?.row;
    if (last === undefined) continue;
    const isSetOnce = !history.lastStore(word, model.rowsOf(history.stepOf(last)).start);
    const to = pointerAfter(model, word, lastStep) ?? 0;
    if (isSetOnce && model.lastPayloadAt(to + header, Infinity)) fixed.add(word);
  }
  return fixed;
}

/** The word at `address` after `step`, read as a pointer. */
export function pointerAfter(model: Model, address: number, step: number): number | undefined {
  const word = model.history.wordAfter(address, step);
  return word && model.targetOf(word.value);
}

/** The header's size is how far below a new payload the allocator usually writes. */
function spacingOf({ payloads, calls, accesses }: Run): Spacing {
  const votes = new Map<number, number>();
  const first = payloads.born.findIndex((step) => step > 0);
  let differences = 0;
  payloads.born.subarray(first, first + SAMPLED_PAYLOADS).forEach((step, index) => {
    const address = payloads.address[first + index];
    differences |= address - payloads.address[0];
    let reach = 0;
    for (let row = calls.accessEnd[step - 1]; row < calls.accessEnd[step]; row++) {
      const below = address - accesses.address[row];
      if (accesses.kind[row] === Access.write && below <= LARGEST_HEADER) {
        reach = Math.max(reach, roundUp(below, 8));
      }
    }
    if (reach > 0) votes.set(reach, (votes.get(reach) ?? 0) + 1);
  });
  const [[header] = [8]] = [...votes].sort((a, b) => b[1] - a[1] || a[0] - b[0]);
  return { header, padding: header === 16 && differences % 16 === 0 ? 16 : 8 };
}

/** The stretches of `mapped` that no payload accounts for, and that could hold a block. */
export function inferFree(
  mapped: readonly Extent[],
  payloads: readonly Extent[],
  { header, padding }: Spacing,
): Extent[] {
  const free: Extent[] = [];
  const add = (address: number, end: number) => {
    if (end - address >= header + SMALLEST_PAYLOAD) free.push({ address, size: end - address });
  };
  let next = 0;
  for (const region of mapped) {
    let from = region.address;
    for (; next < payloads.length && payloads[next].address < endOf(region); next++) {
      add(from, payloads[next].address - header);
      from = payloads[next].address + roundUp(payloads[next].size, padding);
    }
    add(from, endOf(region));
  }
  return free;
}

/** Free blocks in list order. */
export interface FreeList {
  /** Its number, where the allocator gives its lists numbers. */
  readonly number?: number;
  /** The word that points to its first node, where one is known. */
  readonly head?: number;
  /** A size of 0 is a dummy's, or one that is not known. */
  readonly nodes: readonly Extent[];
  /** Where its last node points: NULL, one of its nodes, or somewhere else. */
  readonly last?: { readonly kind: "null" | "cycle" | "stray"; readonly to: number };
}

/** Memory as the inference sees it. */
export interface Evidence {
  readonly statics: Extent;
  readonly free: readonly Extent[];
  readonly pointerSize: number;
  readonly fixed: ReadonlySet<number>;
  /** Where the word at an address points, if the allocator stored it. */
  valueAt(address: number): number | undefined;
}

/** Where a node's link may lie, from the address that points to the node. */
const LINK_OFFSETS = [0, 4, 8, 12, 16, -4, -8, -16];
/** A table of heads at the start of the heap is looked for in this many bytes. */
const HEAD_TABLE = 512;
const TRIAL_NODES = 200;

/** The link offset under which the most blocks chain up, over some moments of a run. */
function linkOffsetOf(samples: readonly Evidence[]): number {
  const scores = LINK_OFFSETS.map((offset) =>
    samples.flatMap((evidence) => inferLists(evidence, offset, TRIAL_NODES)).reduce(
      (sum, { nodes, last }) => sum + 2 * nodes.length - (last?.kind === "stray" ? 1 : 0),
      0,
    )
  );
  return LINK_OFFSETS[scores.indexOf(Math.max(...scores))];
}

/** The words outside any block that hold something: static data, and the heap's first words. */
export function headsOf({ statics, free, valueAt, pointerSize, fixed }: Evidence): number[] {
  const heads: number[] = [];
  for (let word = statics.address; word < endOf(statics); word += 4) {
    if (valueAt(word) && !fixed.has(word)) heads.push(word);
  }
  for (let word = HEAP_BASE; word < HEAP_BASE + HEAD_TABLE; word += pointerSize) {
    const value = valueAt(word);
    const isTableOver = value === undefined && word > HEAP_BASE + pointerSize;
    if (isTableOver || (value && value < STATIC_BASE && word > HEAP_BASE + pointerSize)) break;
    const target = value && overlapping(free, value);
    if (target && value > word + 8 && !fixed.has(word)) heads.push(word);
  }
  return heads;
}

/** The chains that start at a head, each of at most `most` nodes. */
export function inferLists(
  evidence: Evidence,
  offset: number,
  most: number = Infinity,
): FreeList[] {
  const { statics, free, valueAt } = evidence;
  const isNode = (address: number): boolean =>
    address % 4 === 0 && valueAt(address + offset) !== undefined &&
    (overlapping(free, address) ?? overlapping([statics], address)) !== undefined;
  const seen = new Set<number>();
  const lists: FreeList[] = [];
  const lengthFrom = (head: number): number => {
    const passed = new Set<number>();
    for (let at = valueAt(head)!; !passed.has(at) && isNode(at) && passed.size < TRIAL_NODES;) {
      passed.add(at);
      at = valueAt(at + offset)!;
    }
    return passed.size;
  };
  // The longest chain goes first, so that a pointer into its middle does not cut it in two.
  const heads = headsOf(evidence).map((head): [number, number] => [head, lengthFrom(head)])
    .sort((a, b) => b[1] - a[1]);
  for (const [head] of heads) {
    const nodes: Extent[] = [];
    let next = valueAt(head)!;
    for (; !seen.has(next) && isNode(next) && nodes.length < most; next = valueAt(next + offset)!) {
      seen.add(next);
      nodes.push({ address: next, size: 0 });
    }
    const isCycle = nodes.some(({ address }) => address === next);
    const kind = next === NULL ? "null" : isCycle ? "cycle" : "stray";
    // A lone word that holds no pointer is a size or a count, not a list.
    const isList = nodes.length > 1 ||
      (nodes.length === 1 && (kind !== "stray" || next >= HEAP_BASE));
    if (isList) lists.push({ head, nodes, last: { kind, to: next } });
  }
  return lists.sort((a, b) => a.head! - b.head!);
}
