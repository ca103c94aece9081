import { type Allocation, defineDriver, type Heap, hex, type Printer } from "heaplab";
import { FIT_FLAGS, fitOptions } from "../checks/configurations.ts";
import { expectNoLeak } from "../checks/free_list.ts";
import { printList, printStats } from "../printing.ts";

/** Prints the state after one step. */
type Show = (heading: string) => void;

function oneString(heap: Heap, show: Show, { print }: Printer): void {
  const text = new TextEncoder().encode("hello, free list");
  const block = heap.allocate(text.length);
  heap.write(block, text);
  show(`After allocating ${block.size} bytes`);
  print(`The string at ${hex(block.address)}: ${new TextDecoder().decode(heap.read(block))}\n`);
  heap.release(block);
  show("After freeing them");
}

/** With headers of 16 bytes, the first three blocks take exactly one page. */
function fourBlocks(heap: Heap, show: Show): void {
  const blocks = [496, 2032, 1520, 1008].map((size, index): Allocation => {
    const block = heap.allocate(size);
    show(`After allocating block ${index + 1}: ${size} bytes at ${hex(block.address)}`);
    return block;
  });
  for (const number of [1, 3, 2, 4]) {
    heap.release(blocks[number - 1]);
    show(`After freeing block ${number}`);
  }
}

const TESTS = [oneString, fourBlocks];

export default defineDriver({
  about: "run a short test, and print the free list after each step",
  arguments: {
    n: { about: "0: one string; 1: four blocks that empty the list", range: [0, TESTS.length - 1] },
  },
  flags: FIT_FLAGS,
  examples: { "0": "allocate a string and free it", "1 -c": "watch four blocks coalesce" },
  run(context): object {
    const heap = context.newHeap({ options: fitOptions(context.args) });
    const steps: object[] = [];
    const show = (name: string): void => {
      context.print(name, "bold");
      steps.push({ name, list: printList(context, heap), stats: printStats(context, heap) });
      context.print();
    };
    TESTS[context.args.n](heap, show, context);
    expectNoLeak(heap);
    return { steps };
  },
});
