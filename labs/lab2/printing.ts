import { type Block, counted, grouped, type Heap, hex, PAGE_SIZE, type Printer } from "heaplab";
import { endOf, isDummy, reportedStats, type Stats } from "./checks/free_list.ts";

/** Prints the blocks of `memPrint`, and returns them. It shows a broken list as it is. */
export function printList({ table }: Printer, heap: Heap): Block[] {
  const list = heap.walk("memPrint");
  table({
    columns: ["address", "size", "end", "next", ""],
    rows: list.map((block, index) => [
      hex(block.address),
      grouped(block.size),
      hex(endOf(block)),
      hex(list[(index + 1) % list.length].address),
      [index === 0 && "rover", isDummy(block) && "dummy"].filter(Boolean).join(", "),
    ]),
    colours: list.map((block): "dim" | "green" => isDummy(block) ? "dim" : "green"),
  });
  return list;
}

/** Prints what `memStats` says, and returns it. */
export function printStats({ print }: Printer, heap: Heap): Stats {
  const stats = reportedStats(heap);
  const { count, min, max, average, total, sbrkCalls, pages } = stats;
  print(
    `Free list: ${counted(count, "block")}, ${counted(total, "byte")}; ` +
      `min ${grouped(min)}, max ${grouped(max)}, average ${grouped(average)}.`,
  );
  print(`Heap: ${counted(pages, "page")}, from ${counted(sbrkCalls, "call")} of sbrk.`);
  if (total === pages * PAGE_SIZE) {
    print("All memory is in the heap: no leaks are possible.", "green");
  }
  return stats;
}
