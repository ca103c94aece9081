// Free lists without a walking function: chains of stored words that point into free space.

import { HEAP_BASE, hex, NULL, STATIC_BASE } from "../../machine/layout.ts";
import { endOf, type Extent, overlapping } from "./ranges.ts";

/** Free blocks in list order. */
export interface FreeList {
  readonly name: string;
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
  /** The word at an address, if the allocator stored it. */
  valueAt(address: number): number | undefined;
}

/** Where a node's link may lie, from the address that points to the node. */
const LINK_OFFSETS = [0, 4, 8, 12, 16, -4, -8];
/** A table of heads at the start of the heap is looked for in this many bytes. */
const HEAD_TABLE = 512;
const TRIAL_NODES = 200;

/** The link offset under which the most blocks chain up, over some moments of a run. */
export function linkOffsetOf(samples: readonly Evidence[]): number {
  const scores = LINK_OFFSETS.map((offset) =>
    samples.flatMap((evidence) => inferLists(evidence, offset, TRIAL_NODES)).reduce(
      (sum, { nodes, last }) => sum + 2 * nodes.length - (last?.kind === "stray" ? 1 : 0),
      0,
    )
  );
  return LINK_OFFSETS[scores.indexOf(Math.max(...scores))];
}

/** The words outside any block that hold something: static data, and the heap's first words. */
export function headsOf({ statics, free, valueAt }: Evidence): number[] {
  const heads: number[] = [];
  for (let word = statics.address; word < endOf(statics); word += 4) {
    if (valueAt(word)) heads.push(word);
  }
  for (let word = HEAP_BASE; word < HEAP_BASE + HEAD_TABLE; word += 4) {
    const value = valueAt(word);
    const isTableOver = value === undefined && word > HEAP_BASE + 4;
    if (isTableOver || (value && value < STATIC_BASE && word > HEAP_BASE + 4)) break;
    const target = value && overlapping(free, value);
    if (target && value > word + 8) heads.push(word);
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
    if (isList) lists.push({ name: `from ${hex(head)}`, head, nodes, last: { kind, to: next } });
  }
  return lists.sort((a, b) => a.head! - b.head!);
}
