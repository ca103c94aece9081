import { clip } from "../base/text.ts";
import type { Block } from "../machine/api.ts";
import { Fault } from "../machine/fault.ts";

/** Checks the shape of what a walking function yielded. Throws a `Fault`. */
export function asBlocks(walk: unknown): Block[] {
  const shown = (value: unknown): string => clip(JSON.stringify(value ?? null), 100);
  if (!Array.isArray(walk)) {
    throw new Fault("bad-result", `returned ${shown(walk)}, which is not iterable`, {
      notes: ["Return an array of blocks, or write a generator that yields them."],
    });
  }
  return walk.map((row: Partial<Block> | null): Block => {
    const { address, size, free, list } = row ?? {};
    if (!Number.isInteger(address) || !Number.isInteger(size)) {
      throw new Fault("bad-result", `yielded ${shown(row)}, which is not a block`, {
        notes: ["A block is { address, size }: whole numbers of bytes, the header included."],
      });
    }
    return {
      address: address as number,
      size: size as number,
      ...(free !== undefined && { free: Boolean(free) }),
      ...(Number.isInteger(list) && { list }),
    };
  });
}
