import { roundUp } from "../../../../machine/layout.ts";
import { STACK_BOTTOM, STACK_SIZE, UNSET_WORD } from "../abi.ts";
import { alignmentOf, type Instruction, type IrFunction } from "../ir/module.ts";
import { leadingType, NAME, type Operand, split } from "../ir/syntax.ts";
import { isPointer } from "../ir/types.ts";
import { constant, fromBits, toBits } from "./arithmetic.ts";
import type { Checks } from "./checks.ts";
import type { Routine } from "./encoder.ts";
import { type Code, i32, load, type Local, store } from "./instructions.ts";
import { type Unit, type Value, word } from "./unit.ts";

const LOCAL_NAME = new RegExp(`%${NAME}`, "g");
const ACCESSED = new RegExp(`(%${NAME}), align \\d+$`);
const STACK_ALIGNMENT = 16;
const UNSET_BITS = BigInt(UNSET_WORD) << 32n | BigInt(UNSET_WORD);

/** A local variable of the C function, or a place for a call's arguments. */
type Slot =
  | { readonly type: string; readonly local: Local }
  | { readonly type: string; readonly offset: number };

/**
 * Where one function keeps its values. A variable whose address is never taken is a local of
 * WebAssembly, which V8 keeps in a register. The others lie in its frame on the stack.
 */
export class Body {
  readonly unit: Unit;
  readonly routine: Routine;
  /** Undefined in a build without checks. */
  readonly checks: Checks | undefined;
  /** The address of the lowest byte of the stack that is in use. */
  readonly stackPointer: Local;

  readonly #frame: Local;
  readonly #slots = new Map<string, Slot>();
  readonly #values = new Map<string, Local>();
  /** For each name, the last instruction to use it; null if more than one block has it. */
  readonly #lastUses = new Map<string, Instruction | null>();
  readonly #spare: Local[] = [];
  #frameSize = 0;
  #frameAlignment = STACK_ALIGNMENT;

  constructor(unit: Unit, source: IrFunction, checks: Checks | undefined) {
    this.unit = unit;
    this.routine = unit.routineOf(source);
    this.checks = checks;
    this.stackPointer = this.routine.parameters.at(checks ? -3 : -1)!;
    this.#frame = this.routine.newLocal("i32");
    source.parameters.forEach(({ value }, at) => {
      this.#values.set(value, this.routine.parameters[at]);
      this.#lastUses.set(value, null);
    });
    this.#placeVariables(source, this.#findUses(source));
  }

  /** Makes the frame, and unsets the variables. It needs all calls to have been written. */
  prologue(): Code {
    const bottom = this.grownStack(
      i32.of(Math.min(this.#frameSize, 2 * STACK_SIZE)),
      this.#frameAlignment,
    );
    return [
      this.#frameSize > 0 ? [bottom, this.#frame.set(this.stackPointer.get)] : [],
      [...this.#slots].map(([name, slot]) => this.#unset(name, slot)),
    ];
  }

  /** Takes `size` more bytes of the stack. */
  grownStack(size: Code, alignment: number): Code {
    const mask = i32.of(-Math.max(alignment, STACK_ALIGNMENT));
    return this.movedStack(i32.and(i32.sub(this.stackPointer.get, size), mask));
  }

  /** Sets the stack pointer. Frames are reached unchecked, so it must stay on the stack. */
  movedStack(address: Code): Code {
    const height = i32.sub(this.stackPointer.get, i32.of(STACK_BOTTOM));
    return [
      this.stackPointer.set(address),
      this.checks?.stopIf(i32.ugt(height, i32.of(STACK_SIZE)), "overflow") ?? [],
    ];
  }

  /** The address of `size` new bytes of the frame. */
  reserve(size: number, alignment: number): Code {
    return this.#inFrame(this.#newOffset(size, alignment));
  }

  /** The name and the type of each variable that is a number or a pointer. */
  get variables(): [name: string, type: string][] {
    return [...this.#slots].filter(([, { type }]) => this.unit.types.widthOf(type) > 0)
      .map(([name, { type }]) => [name, type]);
  }

  /** Whether this name is a variable that has its place from the start of the function. */
  isVariable(name: string): boolean {
    return this.#slots.has(name);
  }

  valueOf({ type, value }: Operand): Value {
    const { unit } = this;
    const slot = this.#slots.get(value);
    const code = slot && "offset" in slot
      ? unit.pointerAt(this.#inFrame(slot.offset))
      : value.startsWith("%")
      ? this.localFor(value, type).get
      : constant(unit, type, unit.constants.bitsOf({ type, value }));
    return { type: unit.holderOf(type), code };
  }

  /** The local that holds the result of an instruction. */
  localFor(name: string, type: string): Local {
    if (!this.#values.has(name)) {
      const holder = this.unit.holderOf(type);
      const at = this.#lastUses.get(name)
        ? this.#spare.findIndex(({ type }) => type === holder)
        : -1;
      this.#values.set(
        name,
        at === -1 ? this.routine.newLocal(holder) : this.#spare.splice(at, 1)[0],
      );
    }
    return this.#values.get(name)!;
  }

  /** Frees the locals that nothing after this needs. Fewer locals let a recursion go deeper. */
  release(instruction: Instruction): void {
    for (const name of new Set(instruction.rest.match(LOCAL_NAME))) {
      const local = this.#values.get(name);
      if (local && this.#lastUses.get(name) === instruction) this.#spare.push(local);
    }
  }

  /** Reads or, given a value, writes the variable that `pointer` names, if it has this type. */
  accessVariable(pointer: string, type: string, value?: Value): Code | undefined {
    const slot = this.#slots.get(pointer);
    if (slot?.type !== type) return undefined;
    if ("offset" in slot) return this.access(this.#inFrame(slot.offset), type, value);
    return value ? slot.local.set(value.code) : slot.local.get;
  }

  /** Reads or, given a value, writes memory, unchecked. */
  access(address: Code, type: string, value?: Value): Code {
    const { unit } = this;
    const size = unit.types.sizeOf(type);
    if (!unit.isPlain(type)) {
      return value
        ? unit.callKit("integer", `store ${size}`, [word(address), value])
        : unit.callKit("integer", `load ${size}`, [word(address)], unit.holderOf(type));
    }
    return value
      ? store(size, address, toBits(value))
      : fromBits(unit.holderOf(type), load(size, address));
  }

  #inFrame(offset: number): Code {
    return i32.add(this.#frame.get, i32.of(offset));
  }

  #newOffset(size: number, alignment: number): number {
    const offset = roundUp(this.#frameSize, alignment);
    this.#frameSize = offset + size;
    this.#frameAlignment = Math.max(this.#frameAlignment, alignment);
    return offset;
  }

  /** Gives for each name the one type that it is loaded and stored as, or "" for any other use. */
  #findUses({ blocks }: IrFunction): Map<string, string> {
    const accessedAs = new Map<string, string>();
    for (const { instructions } of blocks) {
      const defined = new Set<string | undefined>();
      for (const instruction of instructions) {
        const { result, opcode, rest } = instruction;
        const accessed = opcode === "load" || opcode === "store" ? ACCESSED.exec(rest) : null;
        for (const { 0: name, index } of rest.matchAll(LOCAL_NAME)) {
          const isNear = defined.has(name) && opcode !== "phi" && this.#lastUses.get(name) !== null;
          this.#lastUses.set(name, isNear ? instruction : null);
          const type = index === accessed?.index ? leadingType(rest) : "";
          accessedAs.set(name, (accessedAs.get(name) ?? type) === type ? type : "");
        }
        defined.add(result);
      }
    }
    return accessedAs;
  }

  #placeVariables({ blocks: [entry] }: IrFunction, accessedAs: Map<string, string>): void {
    const { unit } = this;
    for (const { result, opcode, rest } of entry.instructions) {
      const [type, second] = opcode === "alloca" ? split(rest, ",") : [];
      if (!second?.startsWith("align ")) break;
      const isLocal = unit.types.widthOf(type) > 0 && (accessedAs.get(result!) ?? type) === type;
      this.#slots.set(
        result!,
        isLocal
          ? { type, local: this.routine.newLocal(unit.holderOf(type)) }
          : { type, offset: this.#newOffset(unit.types.layoutOf(type).size, alignmentOf(rest)) },
      );
    }
  }

  // What an unset variable holds must not depend on the compiler, or on earlier calls.
  #unset(name: string, slot: Slot): Code {
    const { unit } = this;
    const { type } = slot;
    const width = unit.types.widthOf(type);
    if (name.endsWith(".addr")) return [];
    if (width === 0 && "offset" in slot) {
      const size = i32.of(unit.types.sizeOf(type));
      return this.checks ? unit.hook("unset", [word(this.#inFrame(slot.offset)), word(size)]) : [];
    }
    const isWord = type === "i32" || type === `i${unit.types.bits}`;
    const bits = isPointer(type) || (isWord && name !== "%retval") ? UNSET_BITS : 0n;
    const junk = {
      type: unit.holderOf(type),
      code: constant(unit, type, BigInt.asUintN(width, bits)),
    };
    return this.accessVariable(name, type, junk)!;
  }
}
