import { counted, defineDriver, grouped } from "heaplab";
import { arena, STYLES } from "../checks/arena.ts";
import { printDump } from "../printing.ts";
import { RandomWorkload } from "../checks/random_workload.ts";

const STEPS_PER_REDRAW = 1000;

export default defineDriver({
  about: "free and allocate 1 to 100 bytes at random in 500 slots, and compare every payload",
  arguments: {
    seed: { about: "the seed of rand", range: [0, 2 ** 32 - 1] },
    operations: { about: "how many steps", range: [0, 1_000_000_000] },
    region: { about: "the arena's size in bytes", range: [1, 256 * 1024 * 1024] },
  },
  flags: {
    style: {
      about: "use one style, instead of a random one each time",
      choices: ["best", "worst", "first"],
    },
    dump: { about: "print the arena after the last step" },
  },
  examples: {
    "123 1000000 100000": "a million steps, with room to spare",
    "1 40 4096 --style worst --dump": "see what worst fit does to one page",
  },
  run(context): object {
    const { args: { seed, operations, region, style, dump }, print, progress } = context;
    const heap = arena(context, region);
    const workload = new RandomWorkload(heap, seed, style && STYLES[style]);
    const started = performance.now();
    for (let done = 0; done < operations; done += STEPS_PER_REDRAW) {
      progress(done, operations);
      workload.run(Math.min(STEPS_PER_REDRAW, operations - done));
    }
    const seconds = (performance.now() - started) / 1000;
    const { accesses, heapBytes } = heap;
    const blocks = dump && printDump(context, heap);
    workload.finish();

    const { requests, served, servedShare } = workload;
    print(
      `${grouped(served)} of ${counted(requests, "allocation")} succeeded ` +
        `(${servedShare.toFixed(2)}%), in an arena of ${grouped(heapBytes)} bytes.`,
    );
    print("Every payload kept its contents.", "green");
    print(
      `Time: ${seconds.toFixed(3)} s, the referee included. Work: ${grouped(accesses)} accesses.`,
    );
    return { requests, served, heapBytes, accesses, seconds, blocks };
  },
});
