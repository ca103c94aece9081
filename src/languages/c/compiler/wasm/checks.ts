// The machine's rules, as far as they fit into a few instructions. Whatever is not plainly fine goes
// to the kit, which decides. So these checks may be too strict, and must never be too lax.

import type { Frame } from "../../../../machine/fault.ts";
import { HEAP_BASE } from "../../../../machine/layout.ts";
import { ACCESS_FUEL, CALL_FUEL, LOOP_FUEL, STORE_GATE } from "../../../../machine/meter.ts";
import {
  CALL_SITES,
  CONSTANT,
  CUT_SITE,
  DATA_BASE,
  FUEL,
  HEAP_LIMITS,
  type Hooks,
  MAX_DEPTH,
  STACK_BOTTOM,
  STACK_SIZE,
  type Tables,
  VARIABLE,
  WIDEST,
} from "../abi.ts";
import type { Routine } from "./encoder.ts";
import {
  BLOCK,
  call,
  type Code,
  CONVERT,
  END,
  i32,
  i64,
  jump,
  jumpIf,
  load,
  type Local,
  RETURN,
  seldom,
  seldomJumpIf,
  store,
  UNREACHABLE,
  when,
} from "./instructions.ts";
import { type Unit, word } from "./unit.ts";

/** One load or store. */
export interface Reach {
  readonly pointer: Code;
  readonly size: number;
  readonly alignment: number;
  readonly isWrite: boolean;
  /** Set if the compiler can see that it lies inside a variable. */
  readonly isInVariable?: boolean;
}

const ZERO = i32.of(0);
const ONE = i32.of(1);

const fuel = (index: number): Code => load(4, ZERO, FUEL + 4 * index);
const setFuel = (index: number, value: Code): Code => store(4, ZERO, value, FUEL + 4 * index);

/** The accesses that are left, as the kit sees them. */
export const ACCESSES_LEFT: Code = fuel(ACCESS_FUEL);

/** Tells the kit how many accesses are left. */
export const saveAccessesLeft = (left: Code): Code => setFuel(ACCESS_FUEL, left);

/** Writes the checks of one function. */
export class Checks {
  /** The line that the code from now on belongs to. */
  location: Frame | undefined;

  readonly #unit: Unit;
  readonly #tables: Tables;
  readonly #admit: Routine;
  readonly #siteWord: Local;
  readonly #left: Local;

  /** `admit` comes from {@linkcode writeAdmit}. */
  constructor(unit: Unit, routine: Routine, admit: Routine) {
    this.#unit = unit;
    this.#tables = unit.setup.tables!;
    this.#admit = admit;
    [this.#siteWord, this.#left] = routine.parameters.slice(-2);
  }

  /** The last arguments of a call. */
  get passed(): Code {
    return [i32.add(this.#siteWord.get, i32.of(4)), this.#left.get];
  }

  /** Takes the last result of a call. */
  get received(): Code {
    return this.#left.set();
  }

  /** The last result of this function. */
  get returned(): Code {
    return this.#left.get;
  }

  /** Records the current line. Its high half ends the list of sites. */
  mark(): Code {
    return store(8, this.#siteWord.get, i64.of(this.#unit.siteOf(this.location)));
  }

  /** Wraps a call into the kit, which may count accesses or stop. */
  inKit(code: Code): Code {
    return [this.mark(), saveAccessesLeft(this.#left.get), code, this.#left.set(ACCESSES_LEFT)];
  }

  /** Calls a hook that never returns, if `test` holds. */
  stopIf(test: Code, hook: keyof Hooks): Code {
    return seldom(test, this.inKit(this.#unit.hook(hook)), UNREACHABLE);
  }

  /** Counts a call of this function. */
  countCall(): Code {
    return [
      this.stopIf(i32.uge(this.#siteWord.get, i32.of(CALL_SITES + 4 * MAX_DEPTH)), "overflow"),
      seldom(i32.sle(fuel(CALL_FUEL), ZERO), this.inKit(this.#unit.hook("overdrawCalls"))),
      setFuel(CALL_FUEL, i32.sub(fuel(CALL_FUEL), ONE)),
    ];
  }

  /** Comes before a jump backwards. */
  countRound(): Code {
    return [
      this.stopIf(i32.sle(fuel(LOOP_FUEL), ZERO), "endless"),
      setFuel(LOOP_FUEL, i32.sub(fuel(LOOP_FUEL), ONE)),
    ];
  }

  /** Notes this line if the 64 bits that it cuts to 32 are a pointer. That may explain a fault. */
  noteCut(value: Code): Code {
    const high = (this.#unit.origin + HEAP_BASE) / 2 ** 32;
    const site = i32.of(this.#unit.siteOf(this.location));
    return seldom(
      i64.eq(i64.lshr(value, i64.of(32)), i64.of(high)),
      store(4, ZERO, site, CUT_SITE),
    );
  }

  /** Checks and counts an access. */
  admit(reach: Reach): Code {
    const { pointer, size, alignment, isWrite, isInVariable } = reach;
    const left = this.#left;
    const shape = [size, alignment, Number(isWrite)].map(i32.of);
    const slowly = [this.mark(), left.set(call(this.#admit, pointer, shape, left.get))];
    if (size > WIDEST) return slowly;
    const doubts = [
      i32.sle(left.get, ZERO),
      ...isInVariable ? (isWrite ? [fuel(STORE_GATE)] : []) : this.#doubtsInHeap(reach),
    ];
    return [
      [BLOCK, BLOCK],
      doubts.map((doubt) => seldomJumpIf(0, doubt)),
      [left.set(i32.sub(left.get, ONE)), jump(1), END],
      [slowly, END],
    ];
  }

  #doubtsInHeap({ pointer, size, alignment, isWrite }: Reach): Code[] {
    const { pointers, origin } = this.#unit;
    const address = this.#unit.addressOf(pointer);
    const limit = [load(4, ZERO, HEAP_LIMITS + 4 * size), pointers === i64 ? CONVERT.extend : []];
    const doubts = [pointers.uge(pointers.sub(pointer, pointers.of(origin + HEAP_BASE)), limit)];
    if (alignment > 1) doubts.push(i32.and(address, i32.of(alignment - 1)));
    // One byte in each word that a write may touch.
    const bytes = new Set([0, size > 4 ? 4 : 0, alignment < Math.min(size, 4) ? size - 1 : 0]);
    for (const byte of isWrite ? bytes : []) {
      const owned = load(
        1,
        i32.lshr(i32.add(address, i32.of(byte)), i32.of(2)),
        this.#tables.owned,
      );
      doubts.push(i32.ne(owned, fuel(STORE_GATE)));
    }
    return doubts;
  }
}

/**
 * Writes the function for an access that is not plainly in the heap. It passes those on the stack
 * and in static data, asks the kit about the rest, and gives the accesses that are left.
 */
export function writeAdmit(unit: Unit, tables: Tables): Routine {
  const routine = unit.encoder.define([unit.pointers.type, "i32", "i32", "i32", "i32"], ["i32"]);
  const [pointer, size, alignment, isWrite, left] = routine.parameters.map(({ get }) => get);
  const address = routine.newLocal("i32");
  const kind = routine.newLocal("i32");
  const above = (base: number): Code => i32.sub(address.get, i32.of(base));
  const kindAt = (offset: Code): Code => load(1, i32.add(above(DATA_BASE), offset), tables.kinds);
  const askIf = (test: Code): Code => jumpIf(0, test);
  routine.code.push(
    BLOCK,
    address.set(unit.addressOf(pointer)),
    askIf(unit.pointers.ne(unit.pointerAt(address.get), pointer)),
    askIf(i32.ugt(size, i32.of(WIDEST))),
    when(i32.ule(above(STACK_BOTTOM), i32.sub(i32.of(STACK_SIZE), size)), left, RETURN),
    askIf(i32.uge(above(DATA_BASE), i32.of(tables.kinds - DATA_BASE - WIDEST))),
    kind.set(kindAt(ZERO)),
    askIf(i32.ne(kind.get, kindAt(i32.sub(size, ONE)))),
    when(i32.and(i32.eq(kind.get, i32.of(CONSTANT)), i32.eqz(isWrite)), left, RETURN),
    askIf(i32.ne(kind.get, i32.of(VARIABLE))),
    askIf(i32.and(address.get, i32.sub(alignment, ONE))),
    askIf(i32.or(i32.sle(left, ZERO), i32.and(isWrite, fuel(STORE_GATE)))),
    [i32.sub(left, ONE), RETURN, END],
    saveAccessesLeft(left),
    unit.hook("admit", [
      { type: unit.pointers.type, code: pointer },
      ...[size, alignment, isWrite].map(word),
    ]),
    ACCESSES_LEFT,
  );
  return routine;
}
