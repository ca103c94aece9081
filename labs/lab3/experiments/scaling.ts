import {
  type Allocation,
  type AllocatorTrial,
  type Figures,
  glibcRand,
  type Plot,
  type Series,
  shuffled,
} from "heaplab";
import { FIT_LABELS, payloadIn, STRATEGIES, type Strategy } from "../checks/units.ts";

const HOLE_COUNTS = [16, 32, 64, 128, 256, 512, 1024];
const PROBES = 100;
/** The largest hole has 512 bytes: with 8 quick lists, every request here is a quick one. */
const MOST_UNITS = 32;

/** Leaves `holes` free blocks between live ones, and counts the work of allocating among them. */
function amongHoles(strategy: Strategy, holes: number): AllocatorTrial {
  return {
    name: `${strategy} among ${holes} holes`,
    // The least growth, so that no large block of fresh memory stands in for the holes.
    options: { strategy: STRATEGIES[strategy], quickLists: 8, minGrowth: 1, mmap: 0 },
    maxRuns: 5,
    run({ seed, newHeap }): Figures {
      const heap = newHeap({ stopwatch: false });
      const rand = glibcRand(seed);
      // Holes have even sizes and requests odd ones, so no exact fit ends a search early.
      const evenUnits = (): number => 4 + 2 * (rand() % (MOST_UNITS / 2 - 1));
      const doomed = Array.from({ length: holes }, (): Allocation => {
        heap.allocate(1);
        return heap.allocate(payloadIn(evenUnits()));
      });
      for (const block of shuffled(doomed, rand)) heap.release(block);

      const workFor = (units: number): number => {
        const block = heap.allocate(payloadIn(units));
        const work = heap.lastAccesses;
        heap.release(block);
        return work;
      };
      const miss = workFor(MOST_UNITS + 1);
      const hits = Array.from({ length: PROBES }, () => workFor(evenUnits() - 1));
      // The median leaves out the few calls that refill a quick list.
      return { miss, hit: hits.sort((a, b) => a - b)[PROBES / 2] };
    },
  };
}

function seriesOf(strategy: Strategy): Series[] {
  const trials = HOLE_COUNTS.map((holes) => amongHoles(strategy, holes));
  const series = (name: string, figure: string): Series => ({
    name,
    label: name.replace(`${strategy} fit`, FIT_LABELS[strategy]),
    points: trials.map((trial, index) => ({ x: HOLE_COUNTS[index], y: { trial, figure } })),
  });
  const typical = series(`${strategy} fit`, "hit");
  return strategy === "first" ? [typical, series("first fit, no hole fits", "miss")] : [typical];
}

export const workByFreeBlocks: Plot = {
  name: "free-blocks-work",
  title: "Work against the number of free blocks",
  about: "The median work of a malloc of up to 480 bytes, among free blocks of up to 512 that " +
    "cannot coalesce. None fits exactly, and each block is freed again at once. First fit is also " +
    "shown for a request larger than every hole. A rising line means linear time, and a level " +
    "one constant time. Lines that do the same work lie on top of each other.",
  kind: "line",
  x: { label: "Free blocks", log: true },
  y: { label: "Work (accesses/call)", log: true },
  series: (Object.keys(STRATEGIES) as Strategy[]).flatMap(seriesOf),
};
