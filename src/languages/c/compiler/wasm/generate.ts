import { messageOf } from "../../../../base/input_error.ts";
import type { Fault, Frame } from "../../../../machine/fault.ts";
import type { Outline } from "../../../stepper.ts";
import { CALL_SITES, DATA_BASE, MAX_DEPTH, STACK_SIZE, STACK_TOP } from "../abi.ts";
import { type Binary, loadFault } from "../build.ts";
import type { IrFunction } from "../ir/module.ts";
import { Unsupported } from "../ir/syntax.ts";
import { isPointer } from "../ir/types.ts";
import { cast } from "./arithmetic.ts";
import { callLibrary } from "./calls.ts";
import { ACCESSES_LEFT, Checks, saveAccessesLeft, writeAdmit } from "./checks.ts";
import type { Routine } from "./encoder.ts";
import { FunctionWriter } from "./function.ts";
import {
  call,
  type Code,
  CONVERT,
  FLOATS,
  i32,
  i64,
  RETURN,
  seldom,
  select,
  when,
} from "./instructions.ts";
import { UndefinedVariable, Unit, type UnitSetup } from "./unit.ts";

const NUMBER = /(?:\bi(?:32|64)|,) (-?\d{1,10})(?=[,)]|$)/g;

/**
 * Writes clang's unoptimised output as WebAssembly, with a check before each access that the source
 * makes. No optimiser of C sees it, so work is the same under every version of clang, and no
 * undefined behaviour is optimised out of sight. V8 optimises the result, checks and all.
 *
 * Only what `exports` can reach is written. Throws a `Fault` for code that cannot be.
 */
export function generate(
  setup: UnitSetup,
  exports: ReadonlyMap<string, IrFunction>,
  dataBytes: number,
): Pick<Binary, "wasm" | "data" | "sites"> {
  const unit = new Unit(setup);
  const admit = setup.tables && writeAdmit(unit, setup.tables);
  const data = new Uint8Array(dataBytes);
  let at: { readonly location?: Frame } = {};
  try {
    for (const [symbol, address] of setup.addresses) {
      const variable = at = setup.module.variables.get(symbol)!;
      unit.constants.write(data, address - DATA_BASE, variable.initial);
    }
    for (const [name, source] of exports) {
      unit.encoder.exports.set(name, writeEntry(unit, at = source));
    }
    if (setup.outline) exportHelpers(unit, setup.outline);
    for (const [source, routine] of unit.routines) {
      const checks = admit && new Checks(unit, routine, admit);
      at = source;
      if (source.blocks.length === 0) writeLibraryStub(unit, source, checks);
      else (at = new FunctionWriter(unit, source, checks)).write();
    }
  } catch (error) {
    throw refusal(error, at.location);
  }
  return { wasm: unit.encoder.encode(), data, sites: unit.sites };
}

/** One odd file, or a form that a later clang writes, must not end the grading of a class. */
export function refusal(error: unknown, location?: Frame): Fault {
  const message = error instanceof UndefinedVariable
    ? `uses the variable ${error.message}, which it declares but does not define`
    : error instanceof Unsupported
    ? `uses ${error.message}, which the kit cannot check`
    : `has code that the kit cannot read: ${messageOf(error)}`;
  return loadFault(message, location);
}

/** What a pointer to a library function calls. */
function writeLibraryStub(unit: Unit, source: IrFunction, checks: Checks | undefined): void {
  const { parameters, code } = unit.routineOf(source);
  const args = parameters.slice(0, checks ? -3 : -1).map(({ type, get }) => ({ type, code: get }));
  code.push(
    callLibrary({ unit, checks }, source.name, args, source.result),
    checks?.returned ?? [],
  );
}

/** Exports each of the submission's own functions under its index, and notes its numbers. */
function exportHelpers(unit: Unit, { helpers, numbers }: Outline): void {
  for (const source of unit.setup.module.functions.values()) {
    const { name, location, blocks, parameters, isVariadic, result } = source;
    if (!location || blocks.length === 0) continue;
    for (const { rest } of blocks.flatMap(({ instructions }) => instructions)) {
      for (const [, digits] of rest.matchAll(NUMBER)) numbers.push(Number(digits) >>> 0);
    }
    const isPlain = [...parameters.map(({ type }) => type), result].every((type) =>
      isPointer(type) || /^(void|i(1|8|16|32|64))$/.test(type)
    );
    if (isVariadic || !isPlain) continue;
    const index = helpers.push({ name, arity: parameters.length, returns: result !== "void" }) - 1;
    unit.encoder.exports.set(String(index), writeEntry(unit, source, true));
  }
}

/**
 * What the kit calls. It takes and gives plain numbers, with an address for each pointer. One that is
 * called at a stop leaves the first half of the stack to the calls that are under way.
 */
function writeEntry(unit: Unit, source: IrFunction, isAtStop: boolean = false): Routine {
  const entry = unit.encoder.define(source.parameters.map(() => "f64"), ["f64"]);
  const wide = entry.newLocal("i64");
  const args = source.parameters.map(({ type }, at): Code => {
    const given = entry.parameters[at].get;
    // Both saturate: one of them to 0, and 2^64 to SIZE_MAX, which no double is.
    const negative = [FLOATS.f64.fneg(given), CONVERT.toUnsigned];
    const whole = i64.sub([given, CONVERT.toUnsigned], negative);
    const moved = select("i64", i64.eqz(whole), whole, i64.add(whole, i64.of(unit.origin)));
    return cast(unit, "sext", { type: "i64", code: isPointer(type) ? moved : whole }, "i64", type);
  });
  if (source.isVariadic) args.push(unit.pointers.of(0));
  const invoke = call(
    unit.routineOf(source),
    [args, i32.of(STACK_TOP - (isAtStop ? STACK_SIZE / 2 : 0))],
    unit.setup.tables ? [i32.of(CALL_SITES + (isAtStop ? 2 * MAX_DEPTH : 0)), ACCESSES_LEFT] : [],
  );
  entry.code.push(invoke);
  if (unit.setup.tables) {
    const left = entry.newLocal("i32");
    entry.code.push(left.set(), saveAccessesLeft(left.get));
  }

  const { result } = source;
  const onStack = result === "void" ? undefined : { type: unit.holderOf(result), code: [] };
  entry.code.push(wide.set(onStack ? cast(unit, "sext", onStack, result, "i64") : i64.of(0)));
  // Where C says true or false, a lab's function says 0 or -1.
  if (result === "i1") entry.code.push(wide.set(i64.xor(wide.get, i64.of(-1))));
  if (isPointer(result) && unit.origin > 0) {
    const address = i64.sub(wide.get, i64.of(unit.origin));
    const wild = unit.hook("wildResult", [{ type: "i64", code: wide.get }], "f64");
    entry.code.push(when(
      i64.ne(wide.get, i64.of(0)),
      seldom(i64.ugt(address, i64.of(2 ** 31)), wild, RETURN),
      wide.set(address),
    ));
  }
  entry.code.push(wide.get, CONVERT.fromSigned.f64);
  return entry;
}
