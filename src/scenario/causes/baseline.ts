import type { Frame } from "../../machine/fault.ts";
import type { Recording } from "../recording.ts";
import { type Knowledge, termsAt } from "./formulas.ts";
import type { Waypoint, Waypoints } from "./points.ts";
import type { Event, Watched } from "./watcher.ts";

/** A run as it went with no meddling. A gap is named by the index of the event that follows it. */
export class Baseline {
  readonly recording: Recording;
  readonly run: Watched;
  readonly events: readonly Event[];
  /** The points in each gap. */
  readonly points: readonly (readonly Waypoint[])[];
  /** The gaps in which each point was passed. */
  readonly gaps = new Map<Waypoint, number[]>();
  readonly isAccessor: (frame: Frame) => boolean;
  readonly #accesses = new Map<number, number[]>();
  readonly #payloads: number[] = [];
  readonly #moments = new Map<number, Knowledge>();

  constructor(recording: Recording, run: Watched, points: Waypoints) {
    this.recording = recording;
    this.run = run;
    this.events = run.events;
    this.isAccessor = points.isAccessor;
    const add = <Key>(map: Map<Key, number[]>, key: Key, index: number): void =>
      void (map.get(key)?.push(index) ?? map.set(key, [index]));
    this.points = run.events.map(({ kind, address, stack }, index) => {
      if (kind === "read" || kind === "write") add(this.#accesses, address, index);
      if (kind === "payload") this.#payloads.push(index);
      if (kind === "call" || kind === "payload") return [];
      const passed = points.between(run.events[index - 1].stack, stack);
      for (const point of passed) add(this.gaps, point, index);
      return passed;
    });
  }

  /** The last access to a word before a gap, the program's included, or -1. */
  previous(address: number, gap: number): number {
    const covers = (at: number): boolean => {
      const { address: start, size } = this.events[at];
      return at < gap && start <= address && address < start + size;
    };
    return Math.max(
      this.#accesses.get(address)?.findLast((at) => at < gap) ?? -1,
      this.#payloads.findLast(covers) ?? -1,
    );
  }

  /** The last write to a word before a gap, the program's included, or -1. */
  writer(address: number, gap: number): number {
    let at = gap;
    do at = this.previous(address, at); while (this.events[at]?.kind === "read");
    return at;
  }

  /** The line that made an access, itself or through an accessor. */
  ownerOf({ stack }: Event): Frame | undefined {
    return stack.find((frame) => !this.isAccessor(frame));
  }

  /** Whether a read got a word that the allocator had not written. */
  isBlank(read: number): boolean {
    return this.events[this.writer(this.events[read].address, read)]?.kind !== "write";
  }

  /** The read that would see a store made in a gap, or -1. */
  reader(address: number, gap: number): number {
    const next = this.#accesses.get(address)?.find((at) => at >= gap) ?? -1;
    return this.events[next]?.kind === "read" && this.previous(address, next) < gap ? next : -1;
  }

  /** What the run knew in a gap. Memory that it never touched reads as NaN. */
  momentAt(gap: number): Knowledge {
    const { events } = this;
    const load = (address: number): number => {
      const last = events[this.previous(address, gap)];
      return (last && last.kind !== "payload" ? last : events[this.reader(address, gap)])?.value ??
        NaN;
    };
    return this.#moments.get(gap) ??
      this.#moments.set(gap, { terms: termsAt(events, gap, events[gap]), load }).get(gap)!;
  }
}
