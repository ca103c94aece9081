// Which line to name, of all those at which a missing store would work?

import type { Frame } from "../../machine/fault.ts";
import type { Baseline } from "./baseline.ts";
import type { Repair } from "./workshop.ts";
import { isVariable, type Stack } from "./stacks.ts";

/** A repair, and the line beside its point with that line's callers. */
export interface Located {
  readonly repair: Repair;
  readonly stack: Stack;
}

/** How many lines from the one that is named a reader will still find the place. */
const REACH = 2;

/** The repair whose line has the most likelihood around it. `deno task causes` set the weights. */
export function place(repro: Baseline, repairs: readonly Repair[]): Located {
  const { events } = repro;
  const options = repairs.map((repair) => {
    const { point: { after, before }, gap, read, cost } = repair;
    const word = events[read].address;
    const { file, line, function: name } = (after ?? before)!;
    const beside = events[after ? gap - 1 : gap];
    const depth = beside.stack.findIndex((frame) => frame.line === line && frame.file === file);
    const own = events.filter((event) => repro.ownerOf(event)?.function === name);
    const signs: [holds: unknown, weight: number][] = [
      [beside.kind === "write" && Math.abs(beside.address - word) <= 8, 4],
      [beside.kind === "grow", 8],
      [beside.kind !== "read", 1.5],
      // The function knows of this word, or at least sets variables like it.
      [own.some(({ address }) => address === word), 4],
      [isVariable(word) && own.some((e) => e.kind === "write" && isVariable(e.address)), 2],
      // A helper that only stores where it is told to is no place for a variable.
      [isVariable(word) && own.every(({ kind }) => kind === "write"), 0.1],
      [after && before !== undefined, 0.3],
      [gap > read - 3, 0.1],
    ];
    const weight = signs.reduce((all, [holds, each]) => holds ? all * each : all, 4 ** -cost);
    const slot = line + (after ? 1 : -1);
    return { repair, stack: beside.stack.slice(depth), weight, slot };
  });
  const around = ({ file, line }: Frame): number =>
    options.filter(({ stack, slot }) => stack[0].file === file && Math.abs(slot - line) <= REACH)
      .reduce((sum, { weight }) => sum + weight, 0);
  return options.toSorted((a, b) =>
    around(b.stack[0]) - around(a.stack[0]) || b.weight - a.weight
  )[0];
}
