// The code that lets a function stop between its statements. See `Stepper`.

import type { Frame } from "../../../../machine/fault.ts";
import { type Local, MAX_LOCALS, type Point } from "../../../stepper.ts";
import { STOP_POINT } from "../abi.ts";
import type { BasicBlock, Instruction, IrFunction } from "../ir/module.ts";
import { isFloat, isPointer } from "../ir/types.ts";
import { cast } from "./arithmetic.ts";
import type { Body } from "./body.ts";
import { type Code, CONVERT, i32, i64, load, select, when } from "./instructions.ts";
import { type Value, word } from "./unit.ts";

/** The blocks that clang makes for the parts of one expression, or of a loop's head. */
const IN_EXPRESSION = /^%(cond\.|land\.|lor\.|(for|while|do)\.cond|for\.inc|return)/;
const PARAMETER = ".addr";

/** Writes the stops of one function, and adds them to `points`. */
export class Stops {
  readonly #body: Body;
  readonly #points: Point[];
  readonly #variables: readonly (readonly [name: string, type: string])[];
  readonly #locals: readonly Local[];
  /** A function that only returns a value has no room for more. */
  readonly #isAccessor: boolean;
  readonly #first: Frame | undefined;
  readonly #blocks: readonly BasicBlock[];
  /** For each jump, the last line that has code before it. */
  readonly #latest = new Map<Instruction, Frame>();

  constructor(body: Body, { location, blocks, result }: IrFunction, points: Point[]) {
    const { unit } = body;
    this.#body = body;
    this.#points = points;
    this.#first = location;
    this.#blocks = blocks;
    let latest: Frame | undefined;
    for (const each of blocks.flatMap(({ instructions }) => instructions)) {
      if (latest && each.opcode === "br") this.#latest.set(each, latest);
      if (each.location && each.location.line >= (latest?.line ?? 0)) latest = each.location;
    }
    this.#variables = body.variables
      .filter(([name, type]) => name !== "%retval" && !isFloat(type) && unit.widthOf(type) <= 64)
      .slice(0, MAX_LOCALS);
    const stores = blocks.flatMap(({ instructions }) => instructions).filter(({ opcode }) =>
      opcode === "store"
    );
    const lines = new Set(
      blocks.flatMap(({ instructions }) =>
        instructions.flatMap(({ location }) => location?.line ?? [])
      ),
    );
    this.#isAccessor = lines.size === 1 && result !== "void";
    this.#locals = this.#variables.map(([name]) => {
      const own = stores.filter(({ rest }) => rest.includes(` ${name}, align`));
      // One that is set once, to a constant, is waiting for its real value.
      const isMeantToChange = own.length !== 1 ||
        !/ %\S+, /.test(own[0].rest.replace(` ${name}, `, ""));
      const isParameter = name.endsWith(PARAMETER);
      return {
        name: name.slice(1).replace(PARAMETER, ""),
        isMutable: true,
        isMeantToChange,
        isParameter,
      };
    });
  }

  /** The stop before an instruction, if a statement starts there. */
  before(block: BasicBlock, index: number): Code {
    const { label, instructions } = block;
    const { location: own } = instructions[index];
    const last = instructions.slice(0, index).findLast((each) => each.location);
    // The jump that ends an `else` has no line, and the one that ends a loop has that of its head.
    const latest = this.#latest.get(instructions[index]);
    const endsBlock = latest && (!own || own.line < latest.line);
    const location = endsBlock ? { ...latest, line: latest.line + (last ? 1 : 2) } : own;
    if (!location || !startsStatement(block, index) || this.#isAccessor) return [];
    const { line, ...place } = location;
    const after = last?.location?.line ?? (label === "%entry" && this.#first?.line || line - 1);
    const point = { ...place, after, before: Math.max(line, after), locals: this.#locals };
    const code = this.#codeFrom(block, index);
    const uses = (kind: string): string[] =>
      this.#locals.map(({ name }) => name).filter((_, at) =>
        code.some((each) =>
          each.opcode === kind && each.rest.includes(` ${this.#variables[at][0]}, align`)
        )
      );
    const isEntry = label === "%entry" && !last;
    return this.#stop(
      this.#points.push({ ...point, isEntry, reads: uses("load"), sets: uses("store") }) - 1,
    );
  }

  /** The instructions from a stop to the next, on any path. */
  #codeFrom(start: BasicBlock, index: number): Instruction[] {
    const reached = new Set([start]);
    const code: Instruction[] = [];
    for (const block of reached) {
      const from = block === start ? index : 0;
      const end = block.instructions.findIndex((each, at) =>
        at > from && each.location && startsStatement(block, at)
      );
      code.push(...block.instructions.slice(from, end < 0 ? undefined : end));
      const targets: string[] = end < 0 && code.at(-1)!.rest.match(/%[\w.]+/g) || [];
      for (const next of this.#blocks) {
        if (IN_EXPRESSION.test(next.label) && targets.includes(next.label)) reached.add(next);
      }
    }
    return code;
  }

  #stop(id: number): Code {
    const body = this.#body;
    const { unit, routine, checks } = body;
    const wanted = load(4, i32.of(0), STOP_POINT);
    const chosen = routine.newLocal("i32");
    const tell = ([name, type]: readonly [string, string], index: number): Code => {
      const value = { type: unit.holderOf(type), code: body.accessVariable(name, type)! };
      const code = [cast(unit, "zext", value, type, "i64"), CONVERT.fromSigned.f64];
      return unit.hook("local", [word(i32.of(index)), { type: "f64", code }]);
    };
    const assign = ([name, type]: readonly [string, string], index: number): Code =>
      when(i32.eq(chosen.get, i32.of(index)), body.accessVariable(name, type, this.#given(type))!);
    return when(
      i32.or(i32.eq(wanted, i32.of(id)), i32.slt(wanted, i32.of(0))),
      this.#variables.map(tell),
      checks!.inKit(chosen.set(unit.hook("visit", [word(i32.of(id))], "i32"))),
      this.#variables.map(assign),
    );
  }

  #given(type: string): Value {
    const { unit } = this.#body;
    const whole = [unit.hook("given", [], "f64"), CONVERT.toSigned];
    const moved = select("i64", i64.eqz(whole), whole, i64.add(whole, i64.of(unit.origin)));
    const value: Value = { type: "i64", code: isPointer(type) ? moved : whole };
    return { type: unit.holderOf(type), code: cast(unit, "sext", value, "i64", type) };
  }
}

function startsStatement({ label, instructions }: BasicBlock, index: number): boolean {
  const { location, opcode } = instructions[index];
  const last = instructions.slice(0, index).findLast((each) => each.location);
  if (opcode === "phi") return false;
  if (!last) return !IN_EXPRESSION.test(label);
  const endsStatement = last.opcode === "store" || last.opcode === "call";
  return endsStatement && (last.location!.line !== location?.line || opcode === "br");
}
