// Small mechanical changes to a source file. Each leaves valid code with the same line numbers.

import { stripTypeScriptTypes } from "node:module";
import { type AnyNode, parse } from "acorn";
import { lineOf, nodesOf } from "../../src/languages/typescript/syntax.ts";

/** A source file with one change. */
export interface Mutant {
  /** The declaration that it is in, and the change. Edits elsewhere in the file leave it alone. */
  readonly key: string;
  readonly line: number;
  readonly source: string;
}

/** Text to put between two offsets, and the node that shows the change to a reader. */
interface Change {
  readonly start: number;
  readonly end: number;
  readonly text: string;
  readonly shown: AnyNode;
}

const DROPPED = "{}";

/** A comparison is both moved by one and turned round. */
const OPERATORS: Readonly<Record<string, readonly string[]>> = {
  "<": ["<=", ">="],
  "<=": ["<", ">"],
  ">": [">=", "<="],
  ">=": [">", "<"],
  "===": ["!=="],
  "!==": ["==="],
  "+": ["-"],
  "-": ["+"],
  "+=": ["-="],
  "-=": ["+="],
  "*": ["/"],
  "/": ["*"],
  "&&": ["||"],
  "||": ["&&"],
};

const MATH_FUNCTIONS: Readonly<Record<string, string>> = { min: "max", max: "min", ceil: "floor" };

/** Every mutant of a TypeScript module, in the order of its lines. */
export function mutantsOf(source: string): Mutant[] {
  // Stripping puts spaces in place of types, so offsets in the tree hold for `source` too.
  const code = stripTypeScriptTypes(source);
  const tree = parse(code, { ecmaVersion: "latest", sourceType: "module", locations: true });
  const repeats = new Map<string, number>();
  return tree.body.flatMap((statement): Mutant[] => {
    const nodes = nodesOf(statement);
    const changes = nodes.flatMap((node) => changesTo(node, nodes, code));
    return changes.sort((a, b) => a.start - b.start).map((change): Mutant => {
      const key = `${nameIn(nodes)}: ${describe(change, code)}`;
      const count = (repeats.get(key) ?? 0) + 1;
      repeats.set(key, count);
      const { start, end, text, shown } = change;
      const lineBreaks = source.slice(start, end).replace(/[^\n]/g, "");
      return {
        key: count === 1 ? key : `${key} (${count})`,
        line: lineOf(shown),
        source: source.slice(0, start) + text + lineBreaks + source.slice(end),
      };
    });
  });
}

function changesTo(node: AnyNode, nodes: readonly AnyNode[], code: string): Change[] {
  const replace = ({ start, end }: AnyNode, text: string, shown: AnyNode): Change => (
    { start, end, text, shown }
  );
  if (isDroppable(node)) return [replace(node, DROPPED, node)];
  if ("operator" in node && "left" in node) {
    const start = code.indexOf(node.operator, node.left.end);
    const end = start + node.operator.length;
    return (OPERATORS[node.operator] ?? []).map((text) => ({ start, end, text, shown: node }));
  }
  if (node.type === "Literal") {
    const { value } = node;
    const shifted = typeof value === "number" ? [value + 1, value - 1] : [];
    const others = typeof value === "boolean" ? [!value] : shifted;
    return others.map((other): Change => {
      const text = Number(other) < 0 ? `(${other})` : String(other);
      return replace(node, text, contextOf(node, nodes));
    });
  }
  if (node.type === "CallExpression" && node.callee.type === "MemberExpression") {
    const { property } = node.callee;
    const name = property.type === "Identifier" ? property.name : "";
    if (Object.hasOwn(MATH_FUNCTIONS, name)) return [replace(property, MATH_FUNCTIONS[name], node)];
  }
  return [];
}

/** A store, a call or an assignment, or an `if` with no `else` that ends its function or round. */
function isDroppable(node: AnyNode): boolean {
  if (node.type !== "IfStatement") return node.type === "ExpressionStatement";
  return !node.alternate && node.consequent.type !== "ExpressionStatement";
}

/** The smallest node around a literal that says what it is for. */
function contextOf(literal: AnyNode, nodes: readonly AnyNode[]): AnyNode {
  const isBare = (node: AnyNode): boolean =>
    node === literal || node.type === "UnaryExpression" || node.type === "ReturnStatement";
  const around = nodes.filter(({ start, end }) => start <= literal.start && literal.end <= end);
  const context = around.findLast((node) => !isBare(node))!;
  return context.type === "BlockStatement" ? around[around.indexOf(context) + 1] : context;
}

function nameIn(nodes: readonly AnyNode[]): string {
  return nodes.find((node) => node.type === "Identifier")?.name ?? "top level";
}

function describe({ start, end, text, shown }: Change, code: string): string {
  const oneLine = (text: string): string => text.replace(/\s+/g, " ").replace(/;$/, "");
  const before = oneLine(code.slice(shown.start, shown.end));
  if (text === DROPPED) return `drop ${before}`;
  const after = code.slice(shown.start, start) + text + code.slice(end, shown.end);
  return `${before} → ${oneLine(after)}`;
}
