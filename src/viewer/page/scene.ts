import { grouped } from "../../base/text.ts";
import { HEAP_BASE } from "../../machine/layout.ts";
import { NONE, NOT_WALKED, NOT_WRITTEN, type Walks } from "../view_data.ts";
import {
  type Evidence,
  type FreeList,
  type Habits,
  headsOf,
  inferFree,
  inferLists,
  pointerAfter,
} from "./infer.ts";
import { linksOf, type ListLink } from "./links.ts";
import type { Model, Payload } from "./model.ts";
import { endOf, type Extent, isHeapAddress, overlapping } from "./ranges.ts";

/** Whom to believe about free space: the walks where the machine agrees, or one side always. */
export type Trust = "checked" | "walks" | "machine";

/** A list, and the places of the nodes whose link into them is broken; past the last, its own. */
export interface ShownList extends FreeList {
  readonly broken: ReadonlySet<number>;
}

/** The heap at one step. Mapped memory that is neither payload nor free is overhead. */
export interface Scene {
  /** Each of these three is in address order. */
  readonly mapped: readonly Extent[];
  readonly payloads: readonly Payload[];
  readonly free: readonly Extent[];
  /** Every block of a believed walk of the heap, in address order. */
  readonly blocks: readonly Extent[];
  readonly lists: readonly ShownList[];
  /** The words that hold the lists in memory together, by their addresses. */
  readonly links: ReadonlyMap<number, ListLink>;
  /** The first address past the heap. */
  readonly end: number;
  /** The walking functions that free space and lists come from; missing where they are inferred. */
  readonly freeFrom?: string;
  readonly listsFrom?: string;
  /** What is wrong with the walks, a sentence each. */
  readonly doubts: readonly string[];
  /** The walking functions that the allocator lacks. */
  readonly missing: readonly string[];
  /** Whether the budget left this step without a walk. */
  readonly isUnwalked: boolean;
}

/** A link may point to a block's payload instead of its start. */
const POINTER_OFFSETS = [0, 4, 8, 16];
/** Rounding and tables can pass for free space, but hardly for this many bytes in one piece. */
const SURELY_FREE = 2048;

/** The heap after `step`. A call that failed left no sound heap, so it gets the one before it. */
export function sceneAt(model: Model, habits: Habits, step: number, trust: Trust): Scene {
  const settled = step === model.failedStep ? step - 1 : step;
  const mapped = model.mappedAfter(step);
  const payloads = model.payloadsAfter(settled);
  const evidence: Evidence = {
    statics: model.statics,
    free: inferFree(mapped, payloads, habits),
    valueAt: (address) => pointerAfter(model, address, settled),
    pointerSize: model.pointerSize,
    fixed: habits.fixed,
  };
  const inferred = inferLists(evidence, habits.linkOffset);
  const hasFreeSpace = (): boolean =>
    inferred.some(({ nodes }) => nodes.some(({ address }) => isHeapAddress(address))) ||
    evidence.free.some(({ address, size }) =>
      size >= SURELY_FREE && address + size <= HEAP_BASE + model.run.calls.heapBytes[settled]
    );
  const facts = { model, memory: byAddress([model.statics, ...mapped]), payloads, hasFreeSpace };

  const [heapWalk, freeWalk] = (["heap", "free"] as const).map((role): Testimony | undefined => {
    const walks = model.data.walks[role];
    return walks && settled > 0 ? testimonyOf(walks, role, settled, facts) : undefined;
  });
  const believed = (walk: Testimony | undefined): readonly Yielded[] | undefined =>
    trust === "walks" || (trust === "checked" && !walk?.problem) ? walk?.blocks : undefined;
  const blocks = believed(heapWalk);
  const listed = believed(freeWalk);
  const free = blocks?.filter(({ tag }) => tag === 1) ?? listed;
  const doubted = [heapWalk, freeWalk].filter((walk) => walk?.problem !== undefined) as Testimony[];
  const end = mapped.length > 0 ? endOf(mapped.at(-1)!) : HEAP_BASE;
  const doubts = doubted.filter(({ problem }) => problem !== NOT_WALKED && problem !== NOT_WRITTEN)
    .map(({ name, problem }) => `${name} ${problem}.`);
  const space = free
    ? byAddress([...free.filter(isInHeap), ...grownBetween(model, settled, step)])
    : evidence.free;
  const isVouchedFor = listed !== undefined && !freeWalk?.problem;
  const around = { step: settled, mapped, payloads, free: space, isExact: !!free, isVouchedFor };
  const all = linksOf(model, habits, inferred, around);
  // Inference can err, so a doubt needs a second witness. Without one, the word is no known link.
  const isAccused = (word: number): boolean =>
    step >= (model.causeStep ?? 0) && (doubts.length > 0 || model.implicated.has(word));
  const links = new Map([...all].filter(([word, { problem }]) => !problem || isAccused(word)));
  const lists = (listed ? listsOf(listed, evidence, habits) : inferred).map((list): ShownList => {
    const broken = brokenIn(list, links, habits);
    const unsure = Math.min(...brokenIn(list, all, habits).difference(broken));
    return listed || unsure === Infinity
      ? { ...list, broken }
      : { ...list, broken, nodes: list.nodes.slice(0, unsure), last: undefined };
  });
  return {
    mapped,
    payloads,
    free: space,
    links,
    blocks: byAddress(blocks ?? []),
    lists: lists.filter(({ nodes }) => nodes.length > 0),
    end,
    freeFrom: blocks ? heapWalk?.name : listed && freeWalk?.name,
    listsFrom: listed && freeWalk?.name,
    doubts,
    missing: doubted.filter(({ problem }) => problem === NOT_WRITTEN).map(({ name }) => name),
    isUnwalked: doubted.some(({ problem }) => problem === NOT_WALKED),
  };
}

/** What a word is part of. */
export function kindAt(scene: Scene, statics: Extent, address: number): string {
  if (overlapping([statics], address)) return "static";
  if (overlapping(scene.payloads, address)) return "payload";
  if (overlapping(scene.free, address)) return "free";
  return overlapping(scene.mapped, address) ? "overhead" : "unmapped";
}

function brokenIn({ head, nodes }: FreeList, links: Scene["links"], habits: Habits): Set<number> {
  const broken = new Set<number>();
  for (const [word, { role, problem }] of links) {
    if (!problem || role === "previous") continue;
    const from = word - habits.linkOffset;
    const place = nodes.findIndex(({ address, size }) =>
      from >= address && from < address + (size || 1)
    );
    if (role === "head" ? word === head : place !== -1) broken.add(role === "head" ? 0 : place + 1);
  }
  return broken;
}

function isInHeap({ address, size }: Extent): boolean {
  return isHeapAddress(address) && size > 0;
}

function grownBetween({ run: { growths } }: Model, earlier: number, step: number): Extent[] {
  const grown: Extent[] = [];
  for (let row = growths.born.length - 1; earlier < step && growths.born[row] === step; row--) {
    grown.push({ address: growths.address[row], size: growths.size[row] });
  }
  return grown;
}

/** A walk gives only the nodes. The head, and a link that closes a circle, come from memory. */
function listsOf(yielded: readonly Yielded[], evidence: Evidence, habits: Habits): FreeList[] {
  const { valueAt } = evidence;
  const heads = headsOf(evidence);
  return [...Map.groupBy(yielded, ({ tag }) => tag)].map(([tag, nodes]) => {
    const [first, last] = [nodes[0], nodes.at(-1)!];
    const offsets = POINTER_OFFSETS.filter((offset) => offset === 0 || offset < first.size);
    const isCircle = offsets.some((offset) =>
      valueAt(last.address + offset + habits.linkOffset) === first.address + offset
    );
    return {
      number: tag === NONE ? undefined : tag,
      nodes,
      head: heads.find((head) => offsets.includes(valueAt(head)! - first.address)),
      last: isCircle ? { kind: "cycle", to: first.address } : undefined,
    };
  });
}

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
  readonly model: Model;
  readonly payloads: readonly Payload[];
  hasFreeSpace(): boolean;
}

/** The walk after `step`, checked against the facts. */
function testimonyOf(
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
function byAddress<Item extends Extent>(items: readonly Item[]): readonly Item[] {
  const isSorted = items.every(({ address }, at) => at === 0 || items[at - 1].address <= address);
  return isSorted ? items : items.toSorted((a, b) => a.address - b.address);
}

function contradiction(
  yielded: readonly Yielded[],
  role: "heap" | "free",
  { model, memory, payloads, hasFreeSpace }: Facts,
): string | undefined {
  if (yielded.length === 0 && hasFreeSpace()) {
    return "yields nothing, although there is unused space";
  }
  const blocks = byAddress(yielded).filter(({ size }) => size > 0);
  const yields = ({ address, size }: Extent): string =>
    `yields ${grouped(size)} bytes at ${model.hex(address)}`;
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
    if (next < end) return `${yields(block)}, which overlap its block at ${model.hex(next)}`;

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
