import {
  alignmentOf,
  type BasicBlock,
  callSiteOf,
  type Instruction,
  type IrFunction,
} from "../ir/module.ts";
import {
  castOf,
  fromType,
  leadingType,
  NAME,
  type Operand,
  operandOf,
  split,
  Unsupported,
} from "../ir/syntax.ts";
import { STACK_SIZE } from "../abi.ts";
import { cast, constant, floatOperation, integerOperation } from "./arithmetic.ts";
import { Body } from "./body.ts";
import { writeCall } from "./calls.ts";
import type { Checks } from "./checks.ts";
import { type Goto, nestBlocks } from "./control_flow.ts";
import {
  type Code,
  CONVERT,
  DROP,
  i64,
  RETURN,
  select,
  UNREACHABLE,
  when,
} from "./instructions.ts";
import { Stops } from "./points.ts";
import type { Unit, Value } from "./unit.ts";

/** The code of an instruction, and the type of the value that it leaves. */
type Written = [code: Code, type?: string];

const TARGETS = new RegExp(`label (%${NAME})`, "g");
const CASTS = /^(bitcast|ptrtoint|inttoptr|trunc|[sz]ext|fp(ext|trunc|to[su]i)|[su]itofp)$/;
const INTEGER_STEPS = /^(add|sub|mul|[su]div|[su]rem|and|or|xor|shl|[al]shr)$/;
/** As on a 32-bit computer, nothing needs more than a word's alignment. */
const WORD = 4;

/** Writes one C function as WebAssembly, an instruction at a time. */
export class FunctionWriter {
  /** The line that is being written, or where writing failed. */
  location: Instruction["location"];

  readonly #unit: Unit;
  readonly #source: IrFunction;
  readonly #checks: Checks | undefined;
  readonly #body: Body;
  readonly #stops: Stops | undefined;
  readonly #numbers: Map<string, number>;
  readonly #targets: number[][];

  constructor(unit: Unit, source: IrFunction, checks: Checks | undefined) {
    this.#unit = unit;
    this.#source = source;
    this.#checks = checks;
    this.#body = new Body(unit, source, checks);
    const { outline } = unit.setup;
    this.#stops = outline && new Stops(this.#body, source, outline.points);
    this.#numbers = new Map(source.blocks.map(({ label }, number) => [label, number]));
    this.#targets = source.blocks.map(({ instructions }) =>
      [...instructions.at(-1)!.rest.matchAll(TARGETS)].map(([, label]) => this.#numbers.get(label)!)
    );
  }

  write(): void {
    const { routine } = this.#body;
    this.#moveTo(this.#source.location);
    const blocks = nestBlocks(routine, this.#targets, (number, goto) => this.#block(number, goto));
    this.#moveTo(this.#source.location);
    const count = this.#checks && this.#unit.isCounted(this.#source)
      ? this.#checks.countCall()
      : [];
    routine.code.push(count, this.#body.prologue(), blocks);
  }

  #moveTo(location: Instruction["location"]): void {
    this.location = location ?? this.location;
    if (this.#checks) this.#checks.location = this.location;
  }

  #block(number: number, goto: Goto): Code {
    const block = this.#source.blocks[number];
    return block.instructions.map((instruction, index): Code => {
      this.#moveTo(instruction.location);
      const stop = this.#stops?.before(block, index) ?? [];
      if (instruction !== block.instructions.at(-1)) return [stop, this.#step(instruction)];
      const targets = this.#targets[number];
      return [
        stop,
        targets.map((target) => this.#feedPhis(block, this.#source.blocks[target])),
        targets.some((target) => target <= number) && this.#checks?.countRound() || [],
        this.#leave(instruction, targets, goto),
      ];
    });
  }

  #step(instruction: Instruction): Code {
    const { result } = instruction;
    if (result && this.#body.isVariable(result)) return [];
    const [code, type = "void"] = this.#compute(instruction);
    const kept = type === "void"
      ? code
      : result
      ? this.#body.localFor(result, type).set(code)
      : [code, DROP];
    this.#body.release(instruction);
    return kept;
  }

  /** Leaves for each `phi` of the block `to` the value that it has when coming from `from`. */
  #feedPhis(from: BasicBlock, to: BasicBlock): Code {
    return to.instructions.filter(({ opcode }) => opcode === "phi").map(({ result, rest }) => {
      const type = leadingType(rest);
      const [value] = split(rest.slice(type.length), ",")
        .map((pair) => split(pair.slice(1, -1), ","))
        .find(([, label]) => label === from.label)!;
      return this.#body.localFor(`${result} in`, type).set(
        this.#body.valueOf({ type, value }).code,
      );
    });
  }

  #leave({ opcode, rest }: Instruction, targets: readonly number[], goto: Goto): Code {
    const [head, ...cases] = rest.split("\n");
    const subject = (): Operand => operandOf(split(head, ",")[0]);
    const gotoIfEqual = (value: string, target: number): Code => {
      const { type } = subject();
      const operands = [subject(), { type, value }].map((operand) => this.#body.valueOf(operand));
      return when(integerOperation(this.#unit, "eq", type, "i1", operands), goto(target, 1));
    };
    const trap = (): Code => [this.#checks?.mark() ?? [], UNREACHABLE];
    switch (opcode) {
      case "ret": {
        const result = rest === "void" ? [] : this.#body.valueOf(subject()).code;
        return [result, this.#checks?.returned ?? [], RETURN];
      }
      case "br":
        if (targets.length === 1) return goto(targets[0]);
        return [when(this.#body.valueOf(subject()).code, goto(targets[0], 1)), goto(targets[1])];
      case "switch":
        return [
          targets.slice(1).map((target, at) => gotoIfEqual(/ (\S+),/.exec(cases[at])![1], target)),
          goto(targets[0]),
        ];
      case "indirectbr":
        return [targets.map((target) => gotoIfEqual(String(target), target)), trap()];
      case "unreachable":
        return trap();
    }
    throw new Unsupported("an extension of C");
  }

  #compute({ result, opcode, rest }: Instruction): Written {
    const unit = this.#unit;
    const body = this.#body;
    if (/^(atomicrmw|cmpxchg|fence)$/.test(opcode) || rest.startsWith("atomic ")) {
      throw new Unsupported("an atomic operation");
    }
    if (opcode === "call") {
      const site = callSiteOf(rest);
      return [writeCall(body, site), site.result];
    }
    if (CASTS.test(opcode)) {
      const { operand, to } = castOf(rest);
      const value = body.valueOf(operand);
      const isCut = unit.origin > 0 && value.type === "i64" && to === "i32";
      const note = isCut && this.#checks?.noteCut(value.code) || [];
      return [[note, cast(unit, opcode, value, operand.type, to)], to];
    }

    const parts = split(fromType(rest), ",");
    const type = leadingType(parts[0] ?? "");
    const operands = (): Value[] =>
      [operandOf(parts[0]), ...parts.slice(1).map((value) => ({ type, value }))]
        .map((operand) => body.valueOf(operand));
    const predicate = rest.slice(0, -fromType(rest).length).trim().split(" ").at(-1)!;
    switch (opcode) {
      case "load":
        return [this.#access(operandOf(parts[1]), type, rest), type];
      case "store":
        return [this.#access(operandOf(parts[1]), type, rest, body.valueOf(operandOf(parts[0])))];
      case "getelementptr":
        return [this.#displaced(type, parts.slice(1).map(operandOf)), "ptr"];
      case "alloca":
        return [this.#allocate(type, parts.length > 2 ? parts[1] : "i32 1", rest), "ptr"];
      case "phi":
        return [body.localFor(`${result} in`, type).get, type];
      case "icmp":
        return [integerOperation(unit, predicate, type, "i1", operands()), "i1"];
      case "fcmp":
        return [floatOperation(unit, predicate, type, operands()), "i1"];
      case "select": {
        const [test, then, otherwise] = parts.map((part) => body.valueOf(operandOf(part)));
        return [select(then.type, test.code, then.code, otherwise.code), leadingType(parts[1])];
      }
      case "extractvalue": {
        const pair = body.valueOf(operandOf(parts[0]));
        const part = unit.types.layoutOf(type).fields![Number(parts[1])].type;
        return [
          integerOperation(unit, parts[1] === "0" ? "zext" : "flag", type, part, [pair]),
          part,
        ];
      }
    }
    if (/^f(add|sub|mul|div|neg)$/.test(opcode)) {
      return [floatOperation(unit, opcode, type, operands()), type];
    }
    if (!INTEGER_STEPS.test(opcode)) throw new Unsupported("a vector, or another extension of C");
    const values = operands();
    const mayTrap = /div|rem/.test(opcode) && !/^[1-9]/.test(parts[1]);
    return [[
      mayTrap ? this.#checkDivisor(type, values[1]) : [],
      integerOperation(unit, opcode, type, type, values),
    ], type];
  }

  #checkDivisor(type: string, divisor: Value): Code {
    const zero = { type: divisor.type, code: constant(this.#unit, type, 0n) };
    const isZero = integerOperation(this.#unit, "eq", type, "i1", [divisor, zero]);
    // The least integer divided by -1 traps.
    return this.#checks ? [this.#checks.stopIf(isZero, "divideByZero"), this.#checks.mark()] : [];
  }

  #access(target: Operand, type: string, instruction: string, value?: Value): Code {
    const unit = this.#unit;
    const ofVariable = this.#body.accessVariable(target.value, type, value);
    if (ofVariable) return ofVariable;
    const pointer = this.#body.valueOf(target).code;
    const size = unit.types.sizeOf(type);
    const alignment = Math.min(alignmentOf(instruction), WORD, size & -size || 1);
    const named = unit.setup.module.variables.get(target.value);
    const isInVariable = named?.isWritable && named.alignment >= alignment &&
      unit.types.sizeOf(named.initial.type) >= size;
    return [
      this.#checks?.admit({
        pointer,
        size,
        alignment,
        isWrite: value !== undefined,
        isInVariable,
      }) ?? [],
      this.#body.access(unit.addressOf(pointer), type, value),
    ];
  }

  #displaced(type: string, [base, ...indices]: Operand[]): Code {
    const unit = this.#unit;
    const { add, mul, of } = unit.pointers;
    const { offset, terms } = unit.types.displacementOf(type, indices);
    return terms.reduce(
      (sum, { index, scale }) =>
        add(sum, mul(cast(unit, "sext", this.#body.valueOf(index), index.type, "ptr"), of(scale))),
      add(this.#body.valueOf(base).code, of(offset)),
    );
  }

  /** An array of variable length, or `alloca`. */
  #allocate(type: string, count: string, instruction: string): Code {
    const unit = this.#unit;
    const body = this.#body;
    const operand = operandOf(count);
    const atMostStack = (code: Code): Code =>
      select("i64", i64.ult(code, i64.of(2 * STACK_SIZE)), code, i64.of(2 * STACK_SIZE));
    const length = atMostStack(cast(unit, "zext", body.valueOf(operand), operand.type, "i64"));
    const size = atMostStack(i64.mul(length, i64.of(unit.types.layoutOf(type).size)));
    return [
      body.grownStack([size, CONVERT.wrap], alignmentOf(instruction)),
      unit.pointerAt(body.stackPointer.get),
    ];
  }
}
