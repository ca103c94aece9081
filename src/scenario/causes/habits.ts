// What an allocator is seen to do in its runs. A missing statement most likely does the same.

import type { Program } from "../../languages/program.ts";
import type { Outline } from "../../languages/stepper.ts";
import { HEAP_END } from "../../machine/layout.ts";
import type { Baseline } from "./baseline.ts";
import { isVariable, looksLikeAddress } from "./words.ts";

/** A number, and its cost: the higher, the less likely. */
type Priced = readonly [number: number, cost: number];

/** What one function is seen to do. */
export interface Conduct {
  /** Whether it writes or grows the heap, itself or through what it calls. */
  writes: boolean;
  /** The words of static data that it reads or writes. */
  readonly variables: Set<number>;
  /** The locals that change once they are set. */
  readonly changing: Set<string>;
  /** The highest value that each local is seen to have. */
  readonly highest: Map<string, number>;
  /** The locals that are seen to hold 0. */
  readonly zeroes: Set<string>;
}

/** How far from a block's address its fields lie. */
export const NEAR = 32;
const MOST_FIELDS = 7;
const STOPS_PER_CALL = 3;
const MOST_VISITS = 600;

/** The first of `runs` is the repro. */
export class Habits {
  /** The offsets from a pointer at which it reads and writes. */
  readonly fields: readonly Priced[];
  /** The words of static data that it uses. */
  readonly variables: readonly number[];
  /** Those of them that lie in no table. */
  readonly scalars: readonly number[];
  /** Where the tables in static data start, and the size of an entry. */
  readonly tables: readonly number[];
  readonly stride: number;
  /** What it might store as it is. */
  readonly constants: readonly Priced[];
  /** Whether sizes are seen with flags in their lowest bits. */
  readonly hasFlags: boolean;
  /** For each point, how many stops the runs made at it. */
  readonly stops = new Map<number, number>();
  /** The points that lie in a loop which was seen to go round. */
  readonly loops = new Set<number>();
  readonly #declared: readonly { readonly address: number; readonly size: number }[];
  readonly #conduct = new Map<string | undefined, Conduct>();
  readonly #fieldCosts: ReadonlyMap<number, number>;
  readonly #pointerCosts = new Map<number, number>();
  readonly #pointers = new Map<string, boolean>();
  readonly #links: ReadonlySet<number>;
  readonly #nearTouched = new Set<number>();

  constructor(program: Program, outline: Outline, runs: readonly Baseline[]) {
    const accesses = runs.flatMap(({ events }) => events.filter(isAccess));
    this.variables = [...new Set(accesses.map(({ address }) => address).filter(isVariable))];
    this.#links = new Set(
      accesses.filter(({ address, value }) => isVariable(address) && looksLikeAddress(value))
        .map(({ address }) => address),
    );
    const stride = this.stride = program.pointerBytes ?? 4;
    const declared = this.#declared = program.variables?.() ?? [];
    const large = declared.filter(({ size }) => size > 4 * stride);
    this.tables = large.filter(({ address, size }) =>
      this.variables.some((word) => address <= word && word < address + size)
    ).map(({ address }) => address);
    this.scalars = this.variables.filter((word) =>
      !large.some(({ address, size }) => address <= word && word < address + size)
    );
    this.hasFlags = accesses.some(({ kind, value }) =>
      kind === "write" && value > 8 && value < 1 << 24 && value % 8 !== 0 && value % 8 < 4
    );
    this.constants = [
      ...new Map<number, number>([
        ...outline.numbers.filter((number) => number > 1 && number < 2 ** 32)
          .map((number): Priced => [number, number > 1 << 20 ? 1.8 : 3]),
        ...this.variables.slice(0, 8).map((address): Priced => [address, 2]),
        ...declared.filter(({ size }) => size > stride).slice(0, 4)
          .map(({ address }): Priced => [address, 1.4]),
        ...[[0, 1], [1, 1.4], [2, 2.6], [3, 2.2]] as const,
      ]),
    ];
    for (const [point, visits] of runs.flatMap(({ visits }) => [...visits])) {
      const calls = [...Map.groupBy(visits, ({ step }) => step).values()];
      const count = calls.reduce((sum, { length }) => sum + Math.min(length, STOPS_PER_CALL), 0);
      this.stops.set(point, (this.stops.get(point) ?? 0) + count);
    }
    for (const run of runs) this.#noteConduct(outline, run);
    this.#fieldCosts = fieldCostsIn(runs);
    this.fields = [...this.#fieldCosts];

    const [{ events, run: { visits } }] = runs;
    for (const address of new Set(events.filter(isAccess).map(({ address }) => address))) {
      for (const [offset] of this.fields) this.#pointerCosts.set(address - offset, 0.8);
      for (let offset = -NEAR; offset <= NEAR; offset += 4) this.#nearTouched.add(address + offset);
    }
    for (
      const values of [
        events.map(({ value }) => value),
        ...visits.map(({ locals }) => locals),
      ]
    ) {
      for (const value of Array.from(values).filter(looksLikeAddress)) {
        this.#pointerCosts.set(value, 0);
      }
    }
  }

  conductOf(name: string | undefined): Conduct {
    if (!this.#conduct.has(name)) {
      this.#conduct.set(name, {
        writes: false,
        variables: new Set(),
        changing: new Set(),
        highest: new Map(),
        zeroes: new Set(),
      });
    }
    return this.#conduct.get(name)!;
  }

  /** Whether the variables of this name hold addresses. Undefined if none is seen to hold more than 0. */
  isPointer(name: string): boolean | undefined {
    return this.#pointers.get(name);
  }

  /** Whether a word of static data is seen to hold an address. */
  holdsLinks(word: number): boolean {
    return this.#links.has(word);
  }

  /** The cost of a field at this offset from a pointer. */
  fieldCost(offset: number): number {
    return this.#fieldCosts.get(offset) ?? 1.7;
  }

  /** The cost of a pointer to this address. Over 1 if the repro touches no field of it. */
  pointerCost(address: number): number {
    return this.#pointerCosts.get(address) ?? 2;
  }

  /** Whether an offset from a pointer would leave one variable for another. */
  isAcross(base: number, word: number): boolean {
    const holder = (at: number): unknown =>
      this.#declared.find(({ address, size }) => address <= at && at < address + size);
    return isVariable(word) && holder(base) !== holder(word);
  }

  isNearTouched(address: number): boolean {
    return this.#nearTouched.has(address);
  }

  /** Follows the calls by their stops: a function's first point enters it, and its last leaves it. */
  #noteConduct({ points }: Outline, { events, run: { visits } }: Baseline): void {
    const running: (string | undefined)[] = [];
    for (const [index, { point, gap, step, locals }] of visits.slice(0, MOST_VISITS).entries()) {
      const next = visits[index + 1];
      const [here, there] = [points[point], points[next?.point]];
      const conduct = this.conductOf(here.function);
      for (const [at, { name }] of here.locals.entries()) {
        if (locals[at] > (conduct.highest.get(name) ?? -1)) conduct.highest.set(name, locals[at]);
        if (locals[at] > 0 && locals[at] < HEAP_END && !this.#pointers.get(name)) {
          this.#pointers.set(name, looksLikeAddress(locals[at]));
        }
        if (locals[at] === 0) conduct.zeroes.add(name);
        const isNext = next?.step === step && there.function === here.function &&
          there.locals[at]?.name === name;
        if (isNext && !Number.isNaN(locals[at]) && locals[at] !== next.locals[at]) {
          conduct.changing.add(name);
        }
      }

      const isRound = next?.step === step && there.function === here.function && !there.isEntry;
      for (let each = next?.point; isRound && each <= point; each++) this.loops.add(each);

      if (visits[index - 1]?.step !== step) running.length = 0;
      if (points[point - 1]?.function !== here.function) running.push(here.function);
      else running.length = running.lastIndexOf(here.function) + 1;
      const isLast = points[point + 1]?.function !== here.function;
      if (isLast && points[point - 1]?.function === here.function) running.pop();
      for (const event of events.slice(gap, next?.gap)) {
        if (isAccess(event) && isVariable(event.address)) {
          this.conductOf(running.at(-1)).variables.add(event.address);
        }
        if (event.kind !== "write" && event.kind !== "grow") continue;
        for (const name of running) this.conductOf(name).writes = true;
      }
    }
  }
}

/** The commonest offsets of an access from a local, by the number of statements that use them. */
function fieldCostsIn(runs: readonly Baseline[]): Map<number, number> {
  const uses = new Map<number, Set<number>>();
  for (const { events, run: { visits } } of runs) {
    for (const [index, { point, gap, locals }] of visits.slice(0, MOST_VISITS).entries()) {
      const pointers = Array.from(locals).filter(looksLikeAddress);
      for (const { address } of events.slice(gap, visits[index + 1]?.gap).filter(isAccess)) {
        for (const offset of pointers.map((pointer) => address - pointer)) {
          if (Math.abs(offset) > NEAR || offset % 4 !== 0) continue;
          uses.set(offset, (uses.get(offset) ?? new Set()).add(point));
        }
      }
    }
  }
  const ranked = [...uses].sort(([, a], [, b]) => b.size - a.size).slice(0, MOST_FIELDS);
  return new Map([
    ...[0, 4, 8, -4, -8, -16].map((offset): Priced => [offset, 0.7]),
    ...ranked.map(([offset, { size }]): Priced => [
      offset,
      Math.min(0.25 * Math.log(ranked[0][1].size / size), 0.6),
    ]),
  ]);
}

function isAccess({ kind }: { readonly kind: string }): boolean {
  return kind === "read" || kind === "write";
}
