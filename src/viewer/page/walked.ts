import { grouped } from "../../base/text.ts";
import { hex } from "../../machine/layout.ts";
import { NONE, NOT_WALKED, type Walks } from "../view_data.ts";
import type { Payload } from "./model.ts";
import { endOf, type Extent, overlapping } from "./ranges.ts";

/** A block that a walking function yielded. See `tag` in the recording's columns. */
export interface Yielded extends Extent {
  readonly tag: number;
}

/** What a walking function said at one step. */
export interface Testimony {
  /** The function, as a call. */
  readonly name: string;
  /** In the order given. Missing where the walk gave nothing. */
  readonly blocks?: readonly Yielded[];
  /** Why it cannot be believed, as the end of a sentence that starts with its name. */
  readonly problem?: string;
}

/** What the machine knows for certain, and so can hold a walk against. */
export interface Facts {
  /** Static data and the heap, in address order. */
  readonly memory: readonly Extent[];
  readonly payloads: readonly Payload[];
  hasFreeSpace(): boolean;
}

/** The walk after `step`, checked against the facts. */
export function testimonyOf(
  { name, walks, blocks, problems }: Walks,
  role: "heap" | "free",
  step: number,
  facts: Facts,
): Testimony {
  const call = `${name}()`;
  if (walks.problem[step] !== NONE) {
    return { name: call, problem: problems[walks.problem[step]] ?? NOT_WALKED };
  }
  const yielded: Yielded[] = [];
  for (let row = walks.end[step - 1] ?? 0; row < walks.end[step]; row++) {
    yielded.push({ address: blocks.address[row], size: blocks.size[row], tag: blocks.tag[row] });
  }
  return { name: call, blocks: yielded, problem: contradiction(yielded, role, facts) };
}

/** The same items, in address order. */
export function byAddress<Item extends Extent>(items: readonly Item[]): readonly Item[] {
  const isSorted = items.every(({ address }, at) => at === 0 || items[at - 1].address <= address);
  return isSorted ? items : items.toSorted((a, b) => a.address - b.address);
}

function contradiction(
  yielded: readonly Yielded[],
  role: "heap" | "free",
  { memory, payloads, hasFreeSpace }: Facts,
): string | undefined {
  if (yielded.length === 0 && hasFreeSpace()) {
    return "yields nothing, although there is unused space";
  }
  const blocks = byAddress(yielded).filter(({ size }) => size > 0);
  const yields = ({ address, size }: Extent): string =>
    `yields ${grouped(size)} bytes at ${hex(address)}`;
  // Blocks and payloads are both in address order, so one sweep compares them.
  let passed = 0;
  const uncovered = (): string => `yields no block that holds all of #${payloads[passed].id}`;
  for (let index = 0; index < blocks.length; index++) {
    const block = blocks[index];
    const end = endOf(block);
    const region = overlapping(memory, block.address);
    if (!region || end > endOf(region)) return `${yields(block)}, which reach outside the heap`;
    const next = blocks[index + 1]?.address;
    if (next === block.address) return `${yields(block)} twice`;
    if (next < end) return `${yields(block)}, which overlap its block at ${hex(next)}`;

    for (; passed < payloads.length && payloads[passed].address < end; passed++) {
      const payload = payloads[passed];
      if (payload.size === 0) continue;
      if ((role === "free" || block.tag === 1) && endOf(payload) > block.address) {
        return `${yields(block)} as free, but the program owns block #${payload.id} there`;
      }
      const isInside = payload.address >= block.address && endOf(payload) <= end;
      if (role === "heap" && !isInside) return uncovered();
    }
  }
  return role === "heap" && payloads[passed]?.size > 0 ? uncovered() : undefined;
}
