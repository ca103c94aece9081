import type { Frame } from "../../../../machine/fault.ts";
import { HOOK_PREFIX, type Hooks, UNSET_WORD } from "../abi.ts";
import type { Statement } from "./debug_info.ts";
import { argumentsOf, leadingType, NAME, type Operand, operandOf, split } from "./syntax.ts";
import { isPointer, type Types } from "./types.ts";

const INSTRUCTION = new RegExp(`^  (?:(%${NAME}) = )?(?:\\w*tail )?(\\w+) ?(?:volatile )?(.*)$`);
const LABEL = new RegExp(`^(${NAME}):`);
const TARGETS = new RegExp(`label %(${NAME})`, "g");
const WORD = 4;

/** Rewrites one function, so that it calls the hooks of `abi.ts`. */
export class FunctionBody {
  readonly #lines: string[] = [];
  readonly #types: Types;
  readonly #siteOf: (location: Frame | undefined) => number;
  readonly #word: string;
  /** The type of each local variable, by name. */
  readonly #locals = new Map<string, string>();
  readonly #labels = new Set<string>();
  #location: Frame | undefined;
  #temporaries = 0;
  #hasEntered = false;
  /** The site that this function's word of `CALL_SITES` is known to hold. */
  #markedSite: number | undefined;

  constructor(types: Types, siteOf: (location?: Frame) => number, location: Frame | undefined) {
    this.#types = types;
    this.#siteOf = siteOf;
    this.#word = types.pointerTo("i32");
    this.#location = location;
  }

  /** The rewritten body. */
  get text(): string {
    return this.#lines.join("\n");
  }

  /** Takes the next line of the body. */
  add({ text, location }: Statement): void {
    const label = LABEL.exec(text)?.[1];
    const [, result, opcode, rest] = INSTRUCTION.exec(text) ?? [];
    if (label) {
      this.#labels.add(label);
      this.#markedSite = undefined;
    } else if (!this.#hasEntered) {
      const [type, second] = opcode === "alloca" ? split(rest, ",") : [];
      if (second?.startsWith("align ")) this.#locals.set(result, type);
      else this.#enter();
    }
    this.#location = location ?? this.#location;
    if (opcode === "call" && this.#replaceCall(rest)) return;
    if (opcode) this.#precede(opcode, rest);
    this.#lines.push(text);
  }

  #enter(): void {
    this.#hasEntered = true;
    // As the last variable, this one has the lowest address of the frame.
    const frame = this.#integer({ type: this.#word, value: this.#value("alloca i32, align 4") });
    const site = this.#markedSite = this.#siteOf(this.#location);
    this.#lines.push(
      `  %heaplab.site = call ${this.#word} @${HOOK_PREFIX}enter(i32 ${frame}, i32 ${site})`,
    );
    for (const [name, type] of this.#locals) if (!name.endsWith(".addr")) this.#unset(name, type);
  }

  // What an unset variable holds must not depend on the compiler, or on earlier calls.
  #unset(name: string, type: string): void {
    const pointer = { type: this.#types.pointerTo(type), value: name };
    const store = (value: string | number): void =>
      void this.#lines.push(`  store ${type} ${value}, ${pointer.type} ${name}, align 1`);
    if (isPointer(type)) store(`inttoptr (i32 ${UNSET_WORD | 0} to ${type})`);
    else if (type === "i32" && name !== "%retval") store(UNSET_WORD | 0);
    else if (/^\w+$/.test(type)) store("zeroinitializer");
    else this.#hook("unset", this.#integer(pointer), this.#types.sizeOf(type) | 0);
  }

  #precede(opcode: string, rest: string): void {
    if (opcode === "load" || opcode === "store") {
      const [first, second, alignment] = split(rest, ",");
      const type = leadingType(first);
      const pointer = operandOf(second);
      if (this.#locals.get(pointer.value) === type) return;
      const hook = opcode === "load" ? "read" : "write";
      this.#access(hook, pointer, type, Number(alignment.replace("align ", "")));
    } else if (opcode === "br" || opcode === "indirectbr") {
      const targets = [...rest.matchAll(TARGETS)];
      if (targets.some(([, target]) => this.#labels.has(target))) this.#hook("loop");
    } else if (/^[su](div|rem)$/.test(opcode)) {
      const [dividend, divisor] = split(rest.replace(/^exact /, ""), ",");
      const type = leadingType(dividend);
      if (/^[1-9]/.test(divisor) || !/^i\d+$/.test(type)) return;
      const isZero = this.#value(`icmp eq ${type} ${divisor}, 0`);
      this.#hook("divide", this.#integer({ type: "i1", value: isZero }));
    } else if (opcode === "call" || opcode === "unreachable") this.#mark();
    else if (opcode === "ret") this.#lines.push(this.#storeSite(0));
  }

  /** Checks what a call reads and writes by itself. True if a hook has taken its place. */
  #replaceCall(call: string): boolean {
    const intrinsic = /@"?llvm\.(\w+)/.exec(call)?.[1];
    if (!intrinsic && !call.includes(" byval(")) return false;
    const operands = argumentsOf(call);
    if (intrinsic === "memcpy" || intrinsic === "memmove" || intrinsic === "memset") {
      this.#hook(intrinsic, ...operands.slice(0, 3).map((operand) => this.#integer(operand)));
      return true;
    }
    // Locals are reached unchecked from the stack pointer, which must stay on the stack.
    if (intrinsic === "stackrestore") this.#hook("unset", this.#integer(operands[0]), 0);
    if (intrinsic === "va_copy") this.#access("read", operands[1], "i32", 1);
    if (intrinsic?.startsWith("va_")) this.#access("write", operands[0], "i32", 1);
    for (const operand of operands) {
      const byValue = operand.attributes.find((word) => word.startsWith("byval("));
      if (byValue) this.#access("read", operand, byValue.slice("byval(".length, -1), 1);
    }
    return false;
  }

  #access(hook: "read" | "write", pointer: Operand, type: string, alignment: number): void {
    const size = this.#types.sizeOf(type);
    // As on a 32-bit computer, nothing needs more than a word's alignment.
    const needed = Math.min(alignment, WORD, size & -size || 1);
    this.#hook(hook, this.#integer(pointer), size | 0, needed);
  }

  #hook(name: keyof Hooks, ...args: (string | number)[]): void {
    this.#mark();
    const list = args.map((arg) => `i32 ${arg}`).join(", ");
    this.#lines.push(`  call void @${HOOK_PREFIX}${name}(${list})`);
  }

  #mark(): void {
    const site = this.#siteOf(this.#location);
    if (site !== this.#markedSite) this.#lines.push(this.#storeSite(site));
    this.#markedSite = site;
  }

  #storeSite(site: number): string {
    return `  store volatile i32 ${site}, ${this.#word} %heaplab.site, align 4`;
  }

  #integer({ type, value }: Pick<Operand, "type" | "value">): string {
    if (type === "i32") return value;
    const cast = isPointer(type) ? "ptrtoint" : this.#types.sizeOf(type) > WORD ? "trunc" : "zext";
    return this.#value(`${cast} ${type} ${value} to i32`);
  }

  #value(instruction: string): string {
    const name = `%heaplab.${this.#temporaries++}`;
    this.#lines.push(`  ${name} = ${instruction}`);
    return name;
  }
}
