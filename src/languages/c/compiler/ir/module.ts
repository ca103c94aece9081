import type { Frame } from "../../../../machine/fault.ts";
import { loadFault } from "../build.ts";
import type { Statement } from "./debug_info.ts";
import {
  fromType,
  leadingType,
  listAtEnd,
  NAME,
  type Operand,
  operandOf,
  split,
  unquoted,
} from "./syntax.ts";

/** One line of a function: `RESULT = OPCODE REST`. */
export interface Instruction {
  readonly result?: string;
  readonly opcode: string;
  rest: string;
  location?: Frame;
}

/** Instructions that run one after another. Only the last one jumps. */
export interface BasicBlock {
  readonly label: string;
  readonly instructions: Instruction[];
}

/** What a function takes and gives. */
export interface Prototype {
  readonly result: string;
  readonly parameters: readonly Operand[];
  /** Whether it takes more arguments, as a pointer to where they lie. */
  readonly isVariadic: boolean;
}

/** A function that a module defines or declares. */
export interface IrFunction extends Prototype {
  readonly name: string;
  readonly location?: Frame;
  readonly isStatic: boolean;
  /** None, if it is only declared. */
  readonly blocks: BasicBlock[];
}

/** A variable, constant or string that a module defines or declares. */
export interface IrVariable {
  /** Its name in C, where it has one. */
  readonly name: string;
  readonly location?: Frame;
  readonly isWritable: boolean;
  readonly alignment: number;
  /** Its value is empty if it is only declared. */
  readonly initial: Operand;
}

/** A call, as its instruction has it. */
export interface CallSite {
  readonly result: string;
  /** `@name` for a direct call. */
  readonly callee: string;
  readonly fixed: readonly Operand[];
  /** Set if the callee is variadic. */
  readonly more?: readonly Operand[];
}

/** What clang made of a file. Symbols keep their `@`. */
export interface IrModule {
  readonly functions: Map<string, IrFunction>;
  readonly variables: Map<string, IrVariable>;
  /** The weak symbols that it does not define, which point to NULL. */
  readonly absent: Set<string>;
}

const INSTRUCTION = new RegExp(`^  (?:(%${NAME}) = )?(?:\\w*tail )?(\\w+) ?(?:volatile )?(.*)$`);
const LABEL = new RegExp(`^(${NAME}):`);
const VARIABLE = new RegExp(`^(@${NAME}) = ((?:[\\w()]+ )*?)(global|constant|alias) (.*)$`);
const FUNCTION = new RegExp(`^(?:define|declare) (.*?) (@${NAME})(\\(.*\\))`);
const SYMBOL = new RegExp(`@${NAME}`);
const CAST_SYMBOL = new RegExp(`^bitcast \\([^@]*(@${NAME}) to `);

/** Reads a module. Throws a `Fault` for code that would run outside any call. */
export function parseModule(statements: readonly Statement[]): IrModule {
  const module: IrModule = { functions: new Map(), variables: new Map(), absent: new Set() };
  const aliases: [alias: string, target: string][] = [];
  let blocks: BasicBlock[] = [];
  let isInSwitch = false;
  for (const { text, location, name } of statements) {
    if (text.startsWith(" ")) {
      const { instructions } = blocks.at(-1)!;
      if (isInSwitch) {
        const last = instructions.at(-1)!;
        Object.assign(last, { rest: `${last.rest}\n${text.trim()}`, location });
        isInSwitch = text !== "  ]";
        continue;
      }
      const [, result, opcode = "asm", rest = ""] = INSTRUCTION.exec(text) ?? [];
      instructions.push({ result, opcode, rest, location });
      isInSwitch = opcode === "switch";
      continue;
    }
    const label = LABEL.exec(text)?.[1];
    if (label) blocks.push({ label: `%${label}`, instructions: [] });
    if (/^@llvm\.global_[cd]tors/.test(text)) {
      throw loadFault("has a constructor or destructor, which the kit does not run");
    }

    const [, head, symbol, list] = FUNCTION.exec(text) ?? [];
    if (symbol) {
      module.functions.set(symbol, {
        ...prototypeOf(fromType(head), list.replace(/\) .*section ".*/, ")")),
        name: unquoted(symbol.slice(1)),
        location,
        isStatic: head.startsWith("internal "),
        blocks: blocks = [],
      });
    }
    const [, variable, linkage, kind, rest] = VARIABLE.exec(text) ?? [];
    if ((head ?? linkage)?.startsWith("extern_weak ")) module.absent.add(symbol ?? variable);
    if (kind === "alias") aliases.push([variable, SYMBOL.exec(rest)![0]]);
    else if (variable && !variable.startsWith("@llvm.")) {
      module.variables.set(variable, {
        name: name ?? unquoted(variable.slice(1)),
        // Only some versions of clang locate a string.
        location: linkage.startsWith("private") ? undefined : location,
        isWritable: kind === "global",
        alignment: alignmentOf(rest),
        initial: operandOf(split(rest, ",")[0]),
      });
    }
  }
  for (const [alias, target] of aliases) {
    const aliased = module.functions.get(target);
    if (aliased) module.functions.set(alias, { ...aliased, isStatic: false });
  }
  return module;
}

/** The `align` at the end of a variable or an instruction. */
export function alignmentOf(text: string): number {
  return Number(/, align (\d+)( #\d+)?$/.exec(text.slice(-40))?.[1] ?? 1);
}

/** Reads what follows `call`. */
export function callSiteOf(rest: string): CallSite {
  const { head, items } = listAtEnd(fromType(rest));
  const type = leadingType(head);
  const target = head.slice(type.length).trim();
  const callee = CAST_SYMBOL.exec(target)?.[1] ?? target;
  const args = items.map(operandOf);
  if (!type.endsWith(")")) return { result: type, callee, fixed: args };
  const { result, parameters: { length }, isVariadic } = prototypeOf(listAtEnd(type).head, type);
  return isVariadic
    ? { result, callee, fixed: args.slice(0, length), more: args.slice(length) }
    : { result, callee, fixed: args };
}

function prototypeOf(result: string, list: string): Prototype {
  const { items } = listAtEnd(list);
  const parameters = items.filter((item) => item !== "...").map(operandOf);
  // `(...)` alone stands for a declaration with no prototype.
  return { result, parameters, isVariadic: items.at(-1) === "..." && parameters.length > 0 };
}
