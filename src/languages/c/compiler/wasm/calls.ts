import { roundUp } from "../../../../machine/layout.ts";
import type { CallSite, IrFunction } from "../ir/module.ts";
import type { Operand } from "../ir/syntax.ts";
import { isFloat } from "../ir/types.ts";
import { cast, constant, integerOperation } from "./arithmetic.ts";
import type { Body } from "./body.ts";
import {
  call,
  callIndirect,
  type Code,
  CONVERT,
  DROP,
  i32,
  MEMORY_COPY,
  MEMORY_FILL,
  UNREACHABLE,
} from "./instructions.ts";
import type { Value } from "./unit.ts";

/** Built-ins that the library has under the same name. */
const MATH = /^(fabs|floor|ceil|round|trunc|sqrt|pow|log(2|10)?|exp2?)$/;
/** A barrier, or a breakpoint with no debugger to stop in. */
const IDLE_ASSEMBLY = /^asm [\w ]*"(nop|int ?(\$\$)?3)?"/;
const OVERLOADS = /(\.(p\d+\w*|[if]\d+))+$/;

/** Writes a call. It leaves the result on the stack, if there is one. */
export function writeCall(body: Body, site: CallSite): Code {
  const { unit, checks } = body;
  const { callee, result } = site;
  if (callee.startsWith("asm ")) {
    return IDLE_ASSEMBLY.test(callee) && result === "void"
      ? []
      : callLibrary(body, "__asm__", [], result);
  }
  const source = unit.functionOf(callee);
  if (source?.name.startsWith("llvm.")) {
    return builtIn(body, source.name.slice("llvm.".length).replace(OVERLOADS, ""), site);
  }
  const { setUp, args } = argumentsOf(body, site);
  if (source?.blocks.length === 0) return [setUp, callLibrary(body, source.name, args, result)];

  const passed = [body.stackPointer.get, checks?.passed ?? []];
  const around = (code: Code): Code => [setUp, checks?.mark() ?? [], code, checks?.received ?? []];
  if (source) {
    const code = call(unit.routineOf(source), fitted(body, source, site, args), passed);
    return refitted(body, around(code), source.result, result);
  }
  const prototype = { result, parameters: site.fixed, isVariadic: site.more !== undefined };
  const slot = cast(unit, "trunc", body.valueOf({ type: "ptr", value: callee }), "ptr", "i32");
  const type = unit.encoder.typeOf(...unit.signatureOf(prototype));
  return around(callIndirect(type, slot, [args.map(({ code }) => code), passed]));
}

/** Calls a function that the file does not define. The kit converts each value as it needs to. */
export function callLibrary(
  { unit, checks }: Pick<Body, "unit" | "checks">,
  name: string,
  args: readonly Value[],
  result: string,
): Code {
  const code = unit.callKit(
    "library",
    name,
    args,
    result === "void" ? undefined : unit.holderOf(result),
  );
  return checks?.inKit(code) ?? code;
}

/** Copies the structures that are passed by value, and lays out the arguments of `...`. */
function argumentsOf(body: Body, { fixed, more }: CallSite): { setUp: Code; args: Value[] } {
  const { unit, checks } = body;
  const pointerAt = (address: Code): Value => ({
    type: unit.pointers.type,
    code: unit.pointerAt(address),
  });
  const setUp: Code[] = [];
  const valueOf = (operand: Operand): Value => {
    const value = body.valueOf(operand);
    if (!operand.byValue) return value;
    const { size } = unit.types.layoutOf(operand.byValue);
    const copy = body.reserve(size, 16);
    setUp.push(
      checks?.admit({ pointer: value.code, size, alignment: 1, isWrite: false }) ?? [],
      [copy, unit.addressOf(value.code), i32.of(size), MEMORY_COPY],
    );
    return pointerAt(copy);
  };
  const args = fixed.map(valueOf);
  if (!more) return { setUp, args };

  let end = 0;
  const offsets = more.map(({ type }) => {
    const size = Math.max(unit.types.layoutOf(type).size, 4);
    end = roundUp(end, size) + size;
    return end - size;
  });
  const list = body.reserve(Math.max(end, 1), 16);
  more.forEach((operand, at) => {
    const value = valueOf(operand);
    setUp.push(body.access(i32.add(list, i32.of(offsets[at])), operand.type, value));
  });
  return { setUp, args: [...args, pointerAt(list)] };
}

// Old C may call a function with other arguments than it takes. In registers that mostly works.
function fitted(body: Body, source: IrFunction, site: CallSite, args: readonly Value[]): Code {
  const wanted = [
    ...source.parameters.map(({ type }) => type),
    ...source.isVariadic ? ["ptr"] : [],
  ];
  return wanted.map((type, at) =>
    args[at]
      ? refitted(body, args[at].code, site.fixed[at]?.type ?? "ptr", type)
      : refitted(body, [], "void", type)
  );
}

function refitted({ unit }: Body, code: Code, from: string, to: string): Code {
  if (from === to) return code;
  if (to === "void") return [code, DROP];
  if (from === "void") return [code, constant(unit, to, 0n)];
  return cast(unit, "zext", { type: unit.holderOf(from), code }, from, to);
}

function builtIn(body: Body, name: string, { fixed, result }: CallSite): Code {
  const { unit, checks } = body;
  const args = fixed.map((operand) => body.valueOf(operand));
  const [first, second, third] = args.map(({ code }) => code);
  const access = (pointer: Code, value?: Code): Code => [
    checks?.admit({
      pointer,
      size: unit.types.bits / 8,
      alignment: 1,
      isWrite: value !== undefined,
    }) ?? [],
    body.access(
      unit.addressOf(pointer),
      "ptr",
      value === undefined ? undefined : { type: unit.pointers.type, code: value },
    ),
  ];
  switch (name) {
    case "memcpy":
    case "memmove":
    case "memset": {
      if (checks) return callLibrary(body, name, args.slice(0, 3), "void");
      const size = [third, args[2].type === "i64" ? CONVERT.wrap : []];
      return name === "memset"
        ? [unit.addressOf(first), second, size, MEMORY_FILL]
        : [unit.addressOf(first), unit.addressOf(second), size, MEMORY_COPY];
    }
    case "va_start":
      return access(first, body.routine.parameters.at(checks ? -4 : -2)!.get);
    case "va_copy":
      return access(first, access(second));
    case "stacksave":
      return unit.pointerAt(body.stackPointer.get);
    case "stackrestore":
      return body.movedStack(unit.addressOf(first));
    case "trap":
    case "debugtrap":
      return [checks?.mark() ?? [], UNREACHABLE];
    case "va_end":
    case "assume":
    case "prefetch":
      return [];
    case "expect":
    case "threadlocal.address":
      return first;
    case "ptrmask":
      return unit.pointers.and(first, second);
    case "is.constant":
      return i32.of(0);
    case "objectsize":
      return constant(unit, result, fixed[1].value === "true" ? 0n : -1n);
  }
  if (MATH.test(name) && isFloat(result)) return callLibrary(body, name, args, result);
  return integerOperation(unit, name, fixed[0]?.type, result, args);
}
