import type { Frame } from "../../../../machine/fault.ts";
import type { Outline } from "../../../stepper.ts";
import { type Hooks, type ImportKind, originOf, type Tables } from "../abi.ts";
import { Constants, type Linker } from "../ir/constants.ts";
import { callSiteOf, type IrFunction, type IrModule, type Prototype } from "../ir/module.ts";
import { Unsupported } from "../ir/syntax.ts";
import { isFloat, type Types } from "../ir/types.ts";
import { Encoder, type Routine } from "./encoder.ts";
import {
  call,
  type Code,
  CONVERT,
  i32,
  i64,
  type Integers,
  isPlainSize,
  type ValueType,
} from "./instructions.ts";

/** What to write. */
export interface UnitSetup {
  readonly module: IrModule;
  readonly types: Types;
  /** The address of each static that the module defines. */
  readonly addresses: ReadonlyMap<string, number>;
  /** Where the checks find their tables. Without them, nothing is checked or counted. */
  readonly tables?: Tables;
  /** Set for a build that can stop between its statements. Writing fills it. */
  readonly outline?: Outline;
}

/** A value on WebAssembly's stack. */
export interface Value {
  readonly type: ValueType;
  readonly code: Code;
}

/** Put before its name, it marks a library function that the kit's own C defines. */
const LIBRARY_IN_C = "@__heaplab_";
/** A function that can lead to no more calls than this is not counted. */
const FEW_CALLS = 64;

/**
 * One WebAssembly module in the making: what its functions share.
 *
 * After its own arguments, each function takes the stack pointer. With checks, it also takes the
 * address of its word of `CALL_SITES` and the accesses that are left, and gives the latter back
 * after its result. As arguments these stay in registers, also when V8 inlines the call.
 */
export class Unit implements Linker {
  readonly setup: UnitSetup;
  readonly types: Types;
  readonly encoder: Encoder = new Encoder();
  readonly constants: Constants;
  /** The integers that hold a pointer. */
  readonly pointers: Integers;
  readonly origin: number;
  /** The functions that are called or pointed to. It grows as they are written. */
  readonly routines = new Map<IrFunction, Routine>();

  readonly #sites = new Map<string, { readonly id: number; readonly location: Frame }>();
  readonly #callCounts = new Map<IrFunction, number>();

  constructor(setup: UnitSetup) {
    this.setup = setup;
    this.types = setup.types;
    this.constants = new Constants(setup.types, this);
    this.pointers = setup.types.bits === 64 ? i64 : i32;
    this.origin = originOf(setup.types.bits);
  }

  /** The lines that sites stand for. The running code names one by its index plus 1. */
  get sites(): Frame[] {
    return [...this.#sites.values()].map(({ location }) => location);
  }

  /** A number above 0. Code with no line gets one that no site has. */
  siteOf(location: Frame | undefined): number {
    if (!location) return 2 ** 31 - 1;
    const key = `${location.line} ${location.function} ${location.file}`;
    if (!this.#sites.has(key)) this.#sites.set(key, { id: this.#sites.size + 1, location });
    return this.#sites.get(key)!.id;
  }

  /** The bits of a value. The result of an operation "with overflow" has its flag on top. */
  widthOf(type: string): number {
    const flagged = /^\{ i(\d+), i1 \}$/.exec(type)?.[1];
    const width = flagged ? Number(flagged) + 1 : this.types.widthOf(type);
    if (width === 0) throw new Unsupported("a vector, or another extension of C");
    return width;
  }

  /** What holds a value of this type. The bits above a narrow integer are always 0. */
  holderOf(type: string): ValueType {
    const width = this.widthOf(type);
    if (isFloat(type) && (width === 32 || width === 64)) return `f${width}`;
    return width <= 32 ? "i32" : width <= 64 ? "i64" : "externref";
  }

  /** The types of the arguments and the results of a function, the kit's own included. */
  signatureOf({ parameters, result, isVariadic }: Prototype): [ValueType[], ValueType[]] {
    const own = parameters.map(({ type }) => this.holderOf(type));
    if (isVariadic) own.push(this.pointers.type);
    const results = result === "void" ? [] : [this.holderOf(result)];
    return this.setup.tables
      ? [[...own, "i32", "i32", "i32"], [...results, "i32"]]
      : [[...own, "i32"], results];
  }

  /** The function behind a symbol. */
  functionOf(symbol: string): IrFunction | undefined {
    const { functions } = this.setup.module;
    const named = functions.get(symbol);
    return named?.blocks.length === 0 && functions.get(LIBRARY_IN_C + named.name) || named;
  }

  routineOf(source: IrFunction): Routine {
    if (!this.routines.has(source)) {
      this.routines.set(source, this.encoder.define(...this.signatureOf(source)));
    }
    return this.routines.get(source)!;
  }

  /** Whether calls of a function must be counted, since it may recurse or call very many others. */
  isCounted(source: IrFunction): boolean {
    return this.#callsFrom(source) > FEW_CALLS;
  }

  pointerTo(symbol: string): bigint {
    const address = this.setup.addresses.get(symbol);
    if (address !== undefined) return BigInt(address + this.origin);
    if (this.setup.module.absent.has(symbol)) return 0n;
    const source = this.functionOf(symbol);
    if (!source) {
      throw new UndefinedVariable(this.setup.module.variables.get(symbol)?.name ?? symbol);
    }
    const { table } = this.encoder;
    const routine = this.routineOf(source);
    return BigInt(table.indexOf(routine) + 1 || table.push(routine));
  }

  numberOf(symbol: string, label: string): number {
    return this.functionOf(symbol)!.blocks.findIndex((block) => block.label === label);
  }

  /** The address that a pointer stands for. */
  addressOf(pointer: Code): Code {
    return this.origin === 0 ? pointer : i32.sub([pointer, CONVERT.wrap], i32.of(this.origin));
  }

  /** The pointer to an address. */
  pointerAt(address: Code): Code {
    return this.origin === 0 ? address : i64.add([address, CONVERT.extend], i64.of(this.origin));
  }

  hook(name: keyof Hooks, args: readonly Value[] = [], result?: ValueType): Code {
    return this.callKit("hook", name, args, result);
  }

  /** Whether values of this type are loaded and stored by one instruction. */
  isPlain(type: string): boolean {
    return isPlainSize(this.types.sizeOf(type));
  }

  callKit(kind: ImportKind, name: string, args: readonly Value[], result?: ValueType): Code {
    const routine = this.encoder.imported(kind, name, args.map(({ type }) => type), result);
    return call(routine, args.map(({ code }) => code));
  }

  #callsFrom(source: IrFunction): number {
    const known = this.#callCounts.get(source);
    if (known !== undefined) return known;
    this.#callCounts.set(source, Infinity);
    let count = 0;
    for (const { opcode, rest } of source.blocks.flatMap(({ instructions }) => instructions)) {
      if (opcode !== "call" || count > FEW_CALLS) continue;
      const callee = this.functionOf(callSiteOf(rest).callee);
      count += callee ? 1 + this.#callsFrom(callee) : Infinity;
    }
    this.#callCounts.set(source, count);
    return count;
  }
}

/** A variable that is used, and only declared. The message is its name. */
export class UndefinedVariable extends Error {}

/** An `i32` as a {@linkcode Value}. */
export function word(code: Code): Value {
  return { type: "i32", code };
}
