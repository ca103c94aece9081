import { defineDriver, PAGE_SIZE } from "heaplab";
import { allocateAll, open, release, unopened } from "../checks/arena.ts";
import { printDump } from "../printing.ts";

export default defineDriver({
  about: "print the arena as it is opened, filled and freed",
  examples: { "--solution": "see what the dumps should look like" },
  run(context): void {
    const heap = unopened(context);
    const show = (heading: string): void => {
      context.print(heading, "bold");
      printDump(context, heap);
      context.print();
    };
    show("Before memInit");
    open(heap, PAGE_SIZE);
    show("After memInit(4096)");
    const blocks = allocateAll(heap, [800, 800, 800, 800]);
    show("After four allocations of 800 bytes");
    // The most that still fits depends on the header's size.
    for (let size = PAGE_SIZE - heap.liveBytes; size > 0 && !heap.tryAllocate(size);) size -= 8;
    show("After allocating the rest");
    for (const index of [1, 3, 2]) {
      release(heap, blocks[index]);
      show(`After freeing block #${index}`);
    }
  },
});
