// A missing store has no line of its own. It lies between two lines that touch memory.

import type { Frame } from "../../machine/fault.ts";
import type { Stack } from "./stacks.ts";

/** A place between the lines of one function. With one of the two, the other may be any. */
export interface Waypoint {
  readonly key: string;
  /** The line that has just ended. */
  readonly after?: Frame;
  /** The line that is about to start. Null if the function touches memory no more. */
  readonly before?: Frame | null;
}

/** Names the points that a run passes from one event to the next. Equal points are one object. */
export class Waypoints {
  readonly #byKey = new Map<string, Waypoint>();
  readonly #between = new Map<Stack, Map<Stack, Waypoint[]>>();

  readonly isAccessor: (frame: Frame) => boolean;

  /** An accessor has no room for a missing store. */
  constructor(isAccessor: (frame: Frame) => boolean) {
    this.isAccessor = isAccessor;
  }

  between(from: Stack, to: Stack): Waypoint[] {
    const known = remembered(this.#between, from, () => new Map<Stack, Waypoint[]>());
    return remembered(known, to, () => this.#find(from, to));
  }

  #find(from: Stack, to: Stack): Waypoint[] {
    let shared = 0;
    while (shared < from.length && keyOf(from.at(-1 - shared)) === keyOf(to.at(-1 - shared))) {
      shared++;
    }
    const left = from.slice(0, from.length - shared);
    const entered = to.slice(0, to.length - shared);
    const goesOn = entered.length > 0 && left.at(-1)?.function === entered.at(-1)!.function;
    const points: Omit<Waypoint, "key">[] = [
      ...left.flatMap((after) => [
        { after },
        { after, before: goesOn && after === left.at(-1) ? entered.at(-1) : null },
      ]),
      ...entered.toReversed().map((before) => ({ before })),
    ];
    return points.filter(({ after, before }) => !this.isAccessor(after ?? before!)).map((point) => {
      const key = `${keyOf(point.after)} ${keyOf(point.before)}`;
      return remembered(this.#byKey, key, () => ({ ...point, key }));
    });
  }
}

function keyOf(frame: Frame | null | undefined): string {
  return frame ? `${frame.file}:${frame.line}` : String(frame);
}

/** What `find` gave for this key, which is asked only once. */
export function remembered<Key, Value>(known: Map<Key, Value>, key: Key, find: () => Value): Value {
  if (!known.has(key)) known.set(key, find());
  return known.get(key) as Value;
}
