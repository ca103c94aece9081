import { type Block, counted, grouped, type Heap, hex, type Printer } from "heaplab";
import { freeSpace } from "./checks/dump.ts";

/** Prints and returns the blocks of `memDump`: allocated ones in red, and free ones in green. */
export function printDump({ print, table }: Printer, heap: Heap): Block[] {
  const blocks = heap.walk("memDump");
  if (blocks.length === 0) {
    const isOpen = heap.heapBytes > 0;
    print(isOpen ? "memDump yields no blocks." : "The arena is not open: call memInit.", "yellow");
    return blocks;
  }
  table({
    columns: ["block", "address", "size", "end"],
    rows: blocks.map(({ address, size, free }) => [
      free ? "free" : "allocated",
      hex(address),
      grouped(size),
      hex(address + size),
    ]),
    colours: blocks.map(({ free }): "green" | "red" => free ? "green" : "red"),
  });
  const { count, bytes } = freeSpace(blocks);
  if (count === 0) print("The arena is full.", "yellow");
  else print(`Free: ${counted(bytes, "byte")} in ${counted(count, "block")}.`);
  return blocks;
}
