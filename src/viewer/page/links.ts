// Which stored words are links of a free list, and which of those cannot be right.

import { type FreeList, type Habits, pointerAfter } from "./infer.ts";
import type { Model } from "./model.ts";
import { endOf, type Extent, overlapping } from "./ranges.ts";
import { tagAt } from "./tags.ts";

/** A word that holds a list together. */
export interface ListLink {
  readonly role: "head" | "next" | "previous";
  /** What is wrong with it, as the end of a sentence. */
  readonly problem?: string;
}

/** What links are judged against. */
export interface LinkFacts {
  readonly step: number;
  readonly mapped: readonly Extent[];
  readonly payloads: readonly Extent[];
  /** In address order, and whether each is exactly one block. */
  readonly free: readonly Extent[];
  readonly isExact: boolean;
  /** Set where the allocator's own account of its lists agrees with the machine. */
  readonly isVouchedFor: boolean;
}

const ALLOCATED = "leads to a block that is allocated";

/** The links of inferred lists, by their addresses. */
export function linksOf(
  model: Model,
  habits: Habits,
  lists: readonly FreeList[],
  around: LinkFacts,
): Map<number, ListLink> {
  const links = new Map<number, ListLink>();
  const { linkOffset, backOffset } = habits;
  const inside = (node: Extent | undefined): string | undefined =>
    node && isInsideBlock(model, habits, around, node.address)
      ? "leads into the middle of a free block"
      : undefined;
  for (const list of lists) {
    const { head, nodes } = list;
    if (around.isVouchedFor && inside(nodes[0])) continue;
    links.set(head!, { role: "head", problem: inside(nodes[0]) });
    // What follows a link into the middle of a block is left over from before, and is no list.
    const sound = nodes.findIndex(inside);
    nodes.slice(0, sound === -1 ? undefined : sound).forEach(({ address }, place) => {
      const next = nodes[place + 1];
      const problem = next ? inside(next) : endProblem(model, habits, around, list);
      // A doubt that the allocator's own account does not share leaves the word a plain pointer.
      if (!problem || !around.isVouchedFor) {
        links.set(address + linkOffset, { role: "next", problem });
      }
      if (backOffset === undefined) return;
      const back = pointerAfter(model, address + backOffset, around.step);
      const isWrong = place > 0 && back !== nodes[place - 1].address;
      const wrong = isWrong ? "does not lead back to the node before it" : undefined;
      links.set(address + backOffset, { role: "previous", problem: wrong });
    });
  }
  // A head, or a word of a free block that the failed call followed, may be in no list any more.
  const { failure } = model.data;
  const heads = around.isVouchedFor || !failure ? [] : [...habits.linear];
  const followed = (failure?.origins ?? []).filter(({ address, step = 0 }) =>
    step - model.run.skipped <= around.step && overlapping(around.free, address)
  );
  for (const word of [...heads, ...followed.map(({ address }) => address)]) {
    const to = pointerAfter(model, word, around.step) ?? 0;
    if (links.has(word) || !overlapping(around.payloads, to, habits.header + 1)) continue;
    links.set(word, { role: heads.includes(word) ? "head" : "next", problem: ALLOCATED });
  }
  const culprit = model.culpritAt(around.step);
  const blamed = culprit === model.data.failure?.cause?.address && links.get(culprit!);
  if (blamed) links.set(culprit!, { ...blamed, problem: blamed.problem ?? "is wrong" });
  return links;
}

function endProblem(
  model: Model,
  { linear, header }: Habits,
  { payloads, mapped, free }: LinkFacts,
  { head, nodes, last }: FreeList,
): string | undefined {
  if (!last || last.kind === "null") return undefined;
  const { kind, to } = last;
  if (kind === "cycle") {
    const isMeant = to === nodes[0].address && !linear.has(head!) &&
      model.data.failure?.kind !== "endless";
    return isMeant ? undefined : "leads back into its own list, which then never ends";
  }
  if (overlapping([model.statics], to)) return undefined;
  if (!overlapping(mapped, to)) return "leads outside the heap";
  if (overlapping(payloads, to, header + 1)) return ALLOCATED;
  // A sentinel lies outside free space, where no block ever was.
  const wasBlock = [0, header].some((offset) => model.lastPayloadAt(to + offset, Infinity));
  return wasBlock || overlapping(free, to) ? "leads to no free block" : undefined;
}

/** Whether a node lies past the start of a free block, as one does that was coalesced away. */
function isInsideBlock(model: Model, habits: Habits, around: LinkFacts, node: number): boolean {
  const space = overlapping(around.free, node);
  if (!space) return false;
  if (around.isExact) return node > space.address + habits.header;
  return headersIn(model, habits, space, around.step).some(({ address, size }) =>
    node > address - habits.tags!.offset && node < address + size - habits.header
  );
}

/** The free blocks that tags mark out in a stretch of free space, each from its tag on. */
export function headersIn(model: Model, habits: Habits, space: Extent, step: number): Extent[] {
  const blocks: Extent[] = [];
  const lastStart = (): number => blocks.length > 0 ? endOf(blocks.at(-1)!) : space.address + 16;
  for (let at = space.address; at <= lastStart() && at < endOf(space);) {
    const tag = tagAt(model, habits.tags, at, step);
    const isHeader = tag && !tag.isFooter && tag.isFree !== false && tag.bytes > 0;
    if (isHeader) blocks.push({ address: at, size: tag.span });
    at += isHeader ? tag.span : 4;
  }
  return blocks;
}
