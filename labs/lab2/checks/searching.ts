// Which block a search chooses, and where the rover is afterwards. Only memPrint shows the rover, so
// the checks of that judge each call against the list that it showed just before.

import {
  type Allocation,
  type Behaviour,
  type Block,
  type CheckContext,
  expect,
  glibcRand,
  type Heap,
  hex,
  shuffled,
} from "heaplab";
import { blockText, endOf, freeList, listText } from "./free_list.ts";
import { blockAround, expectRoom, headerSize, type Layout, walled } from "./layouts.ts";

const HOLE_UNITS = [5, 8, 12, 17, 23, 30];

/** Lists of six holes, laid out and freed in seeded orders. */
function* scatteredHoles(context: CheckContext, rand: () => number): Iterable<Layout> {
  const unit = headerSize(context);
  for (let trial = 0; trial < 3; trial++) {
    const layout = walled(context, unit, shuffled(HOLE_UNITS, rand));
    for (const block of shuffled(layout.blocks, rand)) layout.heap.release(block);
    yield layout;
  }
}

const holds = (block: Block, address: number): boolean =>
  block.address <= address && address < endOf(block);
const listNote = (list: readonly Block[]): string =>
  `The list before the call, from the rover: ${listText(list)}.`;

/** An allocation, the list before it, and the block of that list that it came from. */
interface Taken {
  readonly allocation: Allocation;
  readonly before: Block[];
  readonly source: Block;
}

/** Allocates `size` bytes, which a block of the list can hold. */
function take(heap: Heap, size: number, before: Block[]): Taken {
  const allocation = heap.allocate(size);
  const source = before.find((block) => holds(block, allocation.address));
  expect(
    source,
    `memAlloc(${size}) returned ${hex(allocation.address)}, in fresh memory, though a free block ` +
      "was large enough",
    listNote(before),
    "The search must go all the way round, and a block of exactly the right size fits.",
  );
  return { allocation, before, source };
}

/** Makes seeded requests that fit, every other one exactly, until no block could hold one. */
function* requests({ heap, unit }: Layout, rand: () => number): Iterable<Taken> {
  for (let count = 0; count < 10; count++) {
    const list = freeList(heap);
    const usable = list.filter(({ size }) => size >= 2 * unit);
    if (usable.length === 0) return;
    const most = usable[rand() % usable.length].size / unit - 1;
    yield take(heap, unit * (count % 2 === 0 ? 1 + rand() % most : most), list);
  }
}

function expectRoverOn(heap: Heap, address: number, call: string, ...notes: string[]): Block[] {
  const list = freeList(heap);
  if (list[0].address === address) return list;
  const wanted = list.find((block) => block.address === address);
  expect(
    false,
    `after ${call}, the rover is on ${blockText(list[0])}, not on ` +
      (wanted ? blockText(wanted) : hex(address)),
    ...notes,
    "The kit takes the first block of memPrint() to be the rover's.",
  );
}

function expectRoverAfterFree(heap: Heap, block: Allocation, coalesces: boolean): void {
  const before = freeList(heap);
  heap.release(block);
  const call = `memFree(#${block.id})`;
  const freed = freeList(heap).find((free) => holds(free, block.address));
  expect(freed, `after ${call}, the block is not in the list`);
  const rule =
    "A free leaves the rover on the freed block, or on the coalesced block that contains it.";
  const [, ...others] = expectRoverOn(heap, freed.address, call, listNote(before), rule);
  if (coalesces) return;
  const isOrder = (order: Block[]): boolean => JSON.stringify(order) === JSON.stringify(others);
  expect(
    isOrder(before) || isOrder([...before.slice(1), before[0]]),
    `${call} did not put the block at the rover: the list is now ${listText([freed, ...others])}`,
    listNote(before),
    "Without coalescing, a freed block goes in just before or just after the rover's block.",
  );
}

export const rover: Behaviour = {
  name: "rover",
  after: ["hole/"],
  about: "the rover moves past a block that was taken or split, and onto one that was freed",
  hints: [
    "Every successful call ends by moving the rover, and memPrint starts from it.",
    "After a split the remainder stays in the list, and the rover goes to the block after it.",
    "A freed block that coalesces with the one below is gone. The rover belongs on the one below.",
  ],
  run(context): void {
    const rand = glibcRand(context.seed);
    for (const layout of scatteredHoles(context, rand)) {
      const { heap } = layout;
      for (const { allocation, before, source } of requests(layout, rand)) {
        expectRoverOn(
          heap,
          before[(before.indexOf(source) + 1) % before.length].address,
          `memAlloc(${allocation.size})`,
          listNote(before),
          `The call used ${blockText(source)}, so the rover belongs on the block after that.`,
        );
      }
      for (const block of shuffled([...heap.live.values()], rand)) {
        expectRoverAfterFree(heap, block, context.options.coalesce === 1);
      }
    }
  },
};

export const firstChoice: Behaviour = {
  name: "choice",
  after: ["rover/"],
  about: "next fit takes the first block from the rover that is large enough",
  hints: [
    "Where does your search start? It should be at the rover, and not at the dummy.",
    "Stop at the first block that is large enough. One of exactly the right size is.",
    "Go once all the way round, so that every block is looked at, the rover's too.",
  ],
  run(context): void {
    const rand = glibcRand(context.seed);
    for (const layout of scatteredHoles(context, rand)) {
      for (const { allocation: { size }, before, source } of requests(layout, rand)) {
        const needed = size + layout.unit;
        // A search may also start one block on, and look at the rover's own block last.
        const wanted = [before, [...before.slice(1), before[0]]]
          .map((order) => order.find((block) => block.size >= needed)!);
        expect(
          wanted.includes(source),
          `memAlloc(${size}) chose ${blockText(source)}, not ${blockText(wanted[0])}`,
          listNote(before),
          `With its header, the request takes ${needed} bytes. Next fit takes the first block ` +
            "from the rover that is large enough.",
        );
      }
    }
  },
};

export const bestChoice: Behaviour = {
  name: "choice",
  after: ["merging/first"],
  about: "best fit takes the smallest block that is large enough",
  hints: [
    "Does your search look at the option fit? 1 is best fit.",
    "You cannot know the best block before you have been all the way round, unless one fits exactly.",
    "Remember the smallest that fits so far, and the block before it, to unlink it later.",
  ],
  run(context): void {
    const rand = glibcRand(context.seed);
    for (const { heap, unit, blocks } of scatteredHoles(context, rand)) {
      const holes = blocks.map((block) => blockAround(block, unit));
      // Each request leaves a remainder of 2 units, which is too small for any other.
      for (const units of shuffled(HOLE_UNITS, rand)) {
        const wanted = holes.find(({ size }) => size === units * unit)!;
        const { address, size } = heap.allocate((units - 3) * unit);
        const chosen = holes.find((hole) => holds(hole, address));
        expect(
          chosen === wanted,
          `memAlloc(${size}) chose ${chosen ? blockText(chosen) : "fresh memory"}, not ` +
            blockText(wanted),
          `The blocks that were freed, by address: ${listText(holes)}.`,
          `With its header, the request takes ${size + unit} bytes. Best fit takes the smallest ` +
            "block that is large enough.",
        );
      }
    }
  },
};

export const spreads: Behaviour = {
  name: "spreads",
  after: ["choice/"],
  about:
    "next fit spreads small requests over the list, instead of cutting them all from one block",
  hints: [
    "If every block is large enough, which one does the next search meet first?",
    "The rover moves past a block that was split, so the next search starts at another.",
    "The search must start from the saved rover, in every call.",
  ],
  run(context): void {
    const { heap, unit, blocks } = walled(context, headerSize(context), Array(6).fill(20));
    for (const block of blocks) heap.release(block);
    const holes = blocks.map((block) => blockAround(block, unit));
    let last: Block | undefined;
    for (let count = 0; count < holes.length; count++) {
      const [{ address }] = expectRoom(heap, [unit], "Six large blocks had just been freed.");
      const source = holes.find((hole) => holds(hole, address));
      expect(
        !source || source !== last,
        `two calls of memAlloc(${unit}) in a row both cut from ${source && blockText(source)}`,
        `The blocks that were freed, by address: ${listText(holes)}.`,
      );
      last = source;
    }
  },
};
