// What the text of a function tells of its points and its locals, with no run.

import type { Point } from "../../languages/stepper.ts";
import type { Frame } from "../../machine/fault.ts";

/** Answers by the index of a point. */
export class SourceFacts {
  readonly #points: readonly Point[];
  readonly #byFunction: ReadonlyMap<string, readonly Point[]>;

  constructor(points: readonly Point[]) {
    this.#points = points;
    this.#byFunction = Map.groupBy(points, keyOf);
  }

  /** All the points of the same function, in the order of the source. */
  fellowsOf(point: number): readonly Point[] {
    return this.#byFunction.get(keyOf(this.#points[point]))!;
  }

  /** Whether no statement of the function reads a local. */
  isUnread(point: number, name: string): boolean {
    return !this.fellowsOf(point).some(({ reads }) => reads.includes(name));
  }

  /** Whether a local is declared as one that will change, and yet nothing changes it. */
  isWaiting(point: number, local: number): boolean {
    const { name, isMeantToChange, isParameter } = this.#points[point].locals[local];
    const setters = this.fellowsOf(point).filter(({ sets }) => sets.includes(name));
    return isMeantToChange && !isParameter && setters.length <= 1;
  }

  /** Whether it lies beside a statement that shares a line with its condition. */
  isCramped(point: number): boolean {
    const { after, before } = this.#points[point];
    return after === before &&
      [-1, 1].map((by) => this.#points[point + by])
        .some((other) => other?.after === after && other.before === before);
  }
}

/** False for a point that ends a block, where no statement follows. */
export function usesNames({ reads, sets }: Point): boolean {
  return reads.length + sets.length > 0;
}

/** A line in the function of a point. */
export function frameAt({ file, function: name }: Point, line: number): Frame {
  return { file, line, ...(name && { function: name }) };
}

function keyOf(point: Point): string {
  return `${point.file} ${point.function}`;
}
