import { BLOCK, type Code, END, i32, jump, jumpIf, LOOP, UNREACHABLE } from "./instructions.ts";
import type { Routine } from "./encoder.ts";

/** Jumps to the block of this number, from inside `nesting` further blocks. */
export type Goto = (target: number, nesting?: number) => Code;

/** The blocks from `first` to `last`, some of which jump back. */
interface Loop {
  readonly first: number;
  last: number;
}

/**
 * Nests a function's blocks as WebAssembly needs them. `targets` has the numbers of the blocks that
 * each may jump to, and `write` gives its code. They keep their order, which is that of the source.
 *
 * A jump back is to the start of a `loop`. A jump forward leaves a `block`, which opens at the start
 * of the innermost loop around its target. Where a `goto` or a `case` enters a loop from the side,
 * one loop takes in the whole function, and starts by jumping to the block that is wanted.
 */
export function nestBlocks(
  routine: Routine,
  targets: readonly (readonly number[])[],
  write: (block: number, goto: Goto) => Code,
): Code {
  const loops = loopsOf(targets);
  const around = (block: number): Loop | undefined =>
    loops.findLast(({ first, last }) => first < block && block <= last);
  const isTangled = targets.some((list, from) =>
    list.some((to) => to > from && from < (around(to)?.first ?? 0))
  );
  const wanted = isTangled ? routine.newLocal("i32") : undefined;
  if (wanted) loops.splice(0, loops.length, { first: 0, last: targets.length - 1 });

  const owners = targets.map((_, block) => around(block));
  const open: (number | Loop)[] = [];
  const code: Code[] = [];
  const openBlocksOf = (loop: Loop | undefined): void => {
    for (let block = targets.length - 1; block > 0; block--) {
      if (owners[block] !== loop) continue;
      open.push(block);
      code.push(BLOCK);
    }
  };
  const depthOf = (label: number | Loop): number => open.length - 1 - open.lastIndexOf(label);
  const close = (): void => {
    open.pop();
    code.push(END);
  };

  openBlocksOf(undefined);
  targets.forEach((_, block) => {
    if (block > 0) close();
    const loop = loops.find(({ first }) => first === block);
    if (loop) {
      open.push(loop);
      code.push(LOOP);
      openBlocksOf(loop);
    }
    if (loop && wanted) {
      const heads = new Set(targets.flatMap((list, from) => list.filter((to) => to <= from)));
      for (const to of heads) code.push(jumpIf(depthOf(to), i32.eq(wanted.get, i32.of(to))));
    }
    code.push(write(block, (to, nesting = 0) => {
      if (to > block) return jump(depthOf(to) + nesting);
      if (wanted) return [wanted.set(i32.of(to)), jump(depthOf(loops[0]) + nesting)];
      return jump(depthOf(loops.find(({ first }) => first === to)!) + nesting);
    }));
    for (const { last } of loops) if (last === block) close();
  });
  return [code, UNREACHABLE];
}

/** Outer loops come first. One that overlaps the start of another is stretched to hold it. */
function loopsOf(targets: readonly (readonly number[])[]): Loop[] {
  const lasts = new Map<number, number>();
  targets.forEach((list, from) => list.forEach((to) => to <= from && lasts.set(to, from)));
  const loops = [...lasts].map(([first, last]) => ({ first, last })).sort((a, b) =>
    a.first - b.first
  );
  loops.forEach((loop, at) => {
    for (const { first, last } of loops.slice(at + 1)) {
      if (first <= loop.last) loop.last = Math.max(loop.last, last);
    }
  });
  return loops;
}
