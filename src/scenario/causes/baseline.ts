import type { Point } from "../../languages/stepper.ts";
import type { Recording } from "../recording.ts";
import type { Event, Moment, Visit, Watched } from "./watcher.ts";
import { isVariable } from "./words.ts";

/** The statements on both sides of a stop. */
export interface Surroundings {
  /** The gap at which its function started. */
  readonly start: number;
  /** The events of each, those of its callees included. */
  readonly before: readonly Event[];
  readonly after: readonly Event[];
}

/** A run, with its events sorted by word. A gap is named by the index of the event that follows it. */
export class Baseline {
  readonly recording: Recording;
  readonly run: Watched;
  readonly events: readonly Event[];
  /** The stops at each point. */
  readonly visits: ReadonlyMap<number, readonly Visit[]>;
  #firstJunk: number | undefined;
  /** For each word that was accessed, the events that touched it, the program's included. */
  readonly #touches = new Map<number, number[]>();

  constructor(recording: Recording, run: Watched) {
    this.recording = recording;
    this.run = run;
    this.events = run.events;
    this.visits = Map.groupBy(run.visits, ({ point }) => point);
    for (const { kind, address } of run.events) {
      if (kind === "read" || kind === "write") this.#touches.set(address, []);
    }
    for (const [index, { kind, address, size }] of run.events.entries()) {
      if (!coversRange(run.events[index])) {
        if (kind === "read" || kind === "write") this.#touches.get(address)!.push(index);
        continue;
      }
      for (const [word, touches] of this.#touches) {
        if (address <= word && word < address + size) touches.push(index);
      }
    }
  }

  /** The first read of heap that the allocator had not written, or Infinity. */
  get firstJunk(): number {
    this.#firstJunk ??= this.events.findIndex(({ kind, address, size }, index) =>
      kind === "read" && size <= 8 && !isVariable(address) && this.isBlank(index)
    );
    return this.#firstJunk < 0 ? Infinity : this.#firstJunk;
  }

  /** What went on around the stop with this index. */
  beside(points: readonly Point[], stop: number): Surroundings {
    const { events, run: { visits } } = this;
    const { point, step, gap } = visits[stop];
    const pointAt = (index: number): Point => points[visits[index].point];
    const isOwn = (index: number): boolean => pointAt(index).function === points[point].function;
    let [start, last, next] = [stop, stop, stop + 1];
    while (!(isOwn(start) && pointAt(start).isEntry) && visits[start - 1]?.step === step) {
      // The end of a block is no statement.
      const isStatement = last < stop && (visits[last].gap < gap || pointAt(last).reads.length > 0);
      if (isOwn(--start) && !isStatement) last = start;
    }
    while (visits[next]?.step === step && !isOwn(next)) next++;
    const hasNext = visits[next]?.step === step && !pointAt(next).isEntry;
    const isLast = points[point + 1]?.function !== points[point].function;
    const end = isLast ? gap : visits[hasNext ? next : stop + 1]?.gap ?? events.length;
    return {
      start: visits[start].gap,
      before: events.slice(visits[last].gap, gap),
      after: events.slice(gap, end),
    };
  }

  /** The last access to a word before a gap, the program's included, or -1. */
  previous(address: number, gap: number): number {
    const touches = this.#touches.get(address);
    return touches?.[countBelow(touches, gap) - 1] ?? -1;
  }

  /** The last write to a word before a gap, the program's included, or -1. */
  writer(address: number, gap: number): number {
    let at = gap;
    do at = this.previous(address, at); while (this.events[at]?.kind === "read");
    return at;
  }

  /** Whether a read got a word that the allocator had not written. */
  isBlank(read: number): boolean {
    return this.events[this.writer(this.events[read].address, read)]?.kind !== "write";
  }

  /** The first access to a word after a gap, the program's included, or -1. */
  next(address: number, gap: number): number {
    const touches = this.#touches.get(address);
    return touches?.[countBelow(touches, gap)] ?? -1;
  }

  /** The read that would see a store made in a gap, or -1. */
  reader(address: number, gap: number): number {
    const next = this.next(address, gap);
    const event = next < 0 ? undefined : this.events[next];
    return event?.kind === "read" && (event.size === 4 || event.size === 8) ? next : -1;
  }

  /** The words for which a store made in a gap would be seen. */
  liveWords(gap: number): Set<number> {
    return new Set([...this.#touches.keys()].filter((word) => this.reader(word, gap) >= 0));
  }

  /** What a word held in a gap. NaN for the program's data, and for heap that nothing has touched. */
  valueAt(address: number, gap: number): number {
    const last = this.previous(address, gap);
    if (last >= 0 && !coversRange(this.events[last])) return this.events[last].value;
    if (last >= 0) {
      return this.events[last].kind === "write"
        ? this.events[this.reader(address, gap)]?.value ?? NaN
        : NaN;
    }
    if (!this.#touches.has(address) || !isVariable(address)) return NaN;
    return this.events[this.reader(address, gap)]?.value ?? 0;
  }

  momentAt({ step, locals, recent, gap }: Visit): Moment {
    return { step, locals, recent, load: (address) => this.valueAt(address, gap) };
  }
}

/** Whether it fills many words, and so does not tell what each holds. */
function coversRange({ kind, size }: Event): boolean {
  return kind === "payload" || (kind === "write" && size > 8);
}

function countBelow(sorted: readonly number[], limit: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The allocator's own writes in one statement. None if it made many, as a call of a helper does. */
export function plainWrites(statement: readonly Event[]): Event[] {
  const writes = statement.filter(({ kind, isAdded }) => kind === "write" && !isAdded);
  return writes.length <= 2 ? writes : [];
}
