import { messageOf } from "../../../../base/input_error.ts";
import { Fault, type Frame } from "../../../../machine/fault.ts";
import { STRAY_BYTES } from "../../../../machine/memory.ts";
import { HOOK_PREFIX, type Hooks, STATICS_TABLE } from "../abi.ts";
import { type CFunction, loadFault, type Static, type Symbols } from "../build.ts";
import { type Statement, statementsOf } from "./debug_info.ts";
import { FunctionBody } from "./function_body.ts";
import { refuseUnchecked } from "./rules.ts";
import { leadingType, NAME, unquoted, withoutStrings } from "./syntax.ts";
import { Types } from "./types.ts";

/** A module that calls the hooks, and what its source said about it. */
export interface Instrumented {
  readonly module: string;
  readonly symbols: Symbols;
  /** The variables that it uses and does not define, each with the first line to do so. */
  readonly undefinedVariables: ReadonlyMap<string, Frame | undefined>;
}

const HOOK_ARITIES: Readonly<Record<Exclude<keyof Hooks, "enter">, number>> = {
  unset: 2,
  read: 3,
  write: 3,
  loop: 0,
  divide: 1,
  memcpy: 3,
  memmove: 3,
  memset: 3,
};
const SYMBOL = new RegExp(`@(${NAME})`, "g");
const VARIABLE = new RegExp(`^@(${NAME}) = ((?:[\\w()]+ )*?)(global|constant) (.*)$`);
const FUNCTION = new RegExp(`^(define|declare) (.*?)@(${NAME})\\(`);

/**
 * Puts a hook before each access that the source makes, before any optimiser has seen it. So work
 * is the same under every version of clang, and no undefined behaviour is optimised out of sight.
 * Throws a `Fault` for code that cannot be checked.
 */
export function instrument(
  module: string,
  fileOf: (path: string) => string | undefined,
): Instrumented {
  const statements = statementsOf(module, fileOf);
  const hasTypedPointers = statements.some(({ text }) => withoutStrings(text).includes("*"));
  const rewriter = new Rewriter(new Types(module, !hasTypedPointers));
  for (const statement of statements) {
    try {
      rewriter.add(statement);
    } catch (error) {
      if (error instanceof Fault) throw error;
      // One odd file, or a form that a later clang writes, must not end the grading of a class.
      throw loadFault(`has code that the kit cannot read: ${messageOf(error)}`, statement.location);
    }
  }
  return rewriter.finish();
}

class Rewriter {
  readonly #types: Types;
  readonly #lines: string[] = [];
  readonly #sites = new Map<string, { readonly id: number; readonly location: Frame }>();
  readonly #functions = new Map<string, CFunction>();
  readonly #declaredFunctions: string[] = [];
  readonly #declaredVariables: string[] = [];
  readonly #firstUses = new Map<string, Frame>();
  readonly #statics: Static[] = [];
  readonly #addresses: string[] = [];
  readonly #gaps: string[] = [];
  #body: FunctionBody | undefined;

  constructor(types: Types) {
    this.#types = types;
  }

  add(statement: Statement): void {
    refuseUnchecked(statement);
    const { text, location } = statement;
    if (this.#body && text !== "}") {
      for (const [, name] of text.matchAll(SYMBOL)) {
        if (location && !this.#firstUses.has(name)) this.#firstUses.set(name, location);
      }
      return this.#body.add(statement);
    }
    if (this.#body) this.#lines.push(this.#body.text);
    this.#body = undefined;
    if (this.#gaps.length === 0 && text.startsWith("@")) this.#addGap();
    // Without `optnone`, the code generator keeps temporaries in registers.
    this.#lines.push(text.startsWith("attributes ") ? text.replace(" optnone", "") : text);
    this.#noteVariable(statement);
    this.#noteFunction(statement);
  }

  finish(): Instrumented {
    const table = [...this.#addresses, ...this.#gaps, "i32 0"];
    const hooks = Object.entries(HOOK_ARITIES).map(([name, arity]) =>
      `declare void @${HOOK_PREFIX}${name}(${Array(arity).fill("i32").join(", ")})`
    );
    const module = [
      ...this.#lines,
      `@${STATICS_TABLE} = constant [${table.length} x i32] [${table.join(", ")}], align 4`,
      `declare ${this.#types.pointerTo("i32")} @${HOOK_PREFIX}enter(i32, i32)`,
      ...hooks,
    ].join("\n");
    const located = (names: string[]): Map<string, Frame | undefined> =>
      new Map(names.map((name) => [unquoted(name), this.#firstUses.get(name)]));
    const symbols = {
      sites: [...this.#sites.values()].map(({ location }) => location),
      functions: this.#functions,
      externals: located(this.#declaredFunctions),
      statics: this.#statics,
    };
    return { module, symbols, undefinedVariables: located(this.#declaredVariables) };
  }

  #noteVariable({ text, location, name }: Statement): void {
    const [, symbol, linkage, kind, rest] = VARIABLE.exec(text) ?? [];
    if (!symbol || symbol.startsWith("llvm.")) return;
    if (linkage.startsWith("extern")) return void this.#declaredVariables.push(symbol);
    const type = leadingType(rest);
    const isWritable = kind === "global";
    const size = this.#types.sizeOf(type);
    this.#statics.push({ name: name ?? unquoted(symbol), size, isWritable, location });
    this.#addresses.push(this.#addressOf(symbol, type));
    if (isWritable) this.#addGap();
  }

  #addressOf(symbol: string, type: string): string {
    return `i32 ptrtoint (${this.#types.pointerTo(type)} @${symbol} to i32)`;
  }

  /** Unused bytes on both sides of each variable catch an index that is out of bounds. */
  #addGap(): void {
    // The table names the gaps too, or the linker would drop them.
    const gap = `${HOOK_PREFIX}gap.${this.#gaps.length}`;
    this.#lines.push(`@${gap} = internal global [${STRAY_BYTES} x i8] zeroinitializer, align 1`);
    this.#gaps.push(this.#addressOf(gap, `[${STRAY_BYTES} x i8]`));
  }

  #noteFunction({ text, location }: Statement): void {
    const [, keyword, head, symbol] = FUNCTION.exec(text) ?? [];
    if (keyword === "declare") this.#declaredFunctions.push(symbol);
    if (keyword !== "define") return;
    if (!head.startsWith("internal ")) {
      this.#functions.set(unquoted(symbol), { location, returnsBool: head.endsWith(" i1 ") });
    }
    this.#body = new FunctionBody(this.#types, (site) => this.#siteOf(site), location);
  }

  /** A number above 0. Code with no line gets one that no site has. */
  #siteOf(location: Frame | undefined): number {
    if (!location) return 2 ** 31 - 1;
    const key = JSON.stringify(location);
    if (!this.#sites.has(key)) this.#sites.set(key, { id: this.#sites.size + 1, location });
    return this.#sites.get(key)!.id;
  }
}
