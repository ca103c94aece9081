// Loading a file again throws away all that V8 has compiled for it. That is needless where no call
// can leave a trace in the module, and this file proves so. Whatever it cannot prove is reloaded.

import type { AnyNode, Program as Tree } from "acorn";
import { MACHINE_SPECIFIER } from "./syntax.ts";

const TOP_LEVEL_CALLS = ["reserve", "option"];
const ARITHMETIC = /^Math\.(min|max|ceil|floor|pow|log2|clz32)$/;

/** What a top level binds, if that is only functions and values that cannot change. */
interface Bindings {
  /** The functions, by the node of their name. */
  readonly functions: Map<AnyNode, AnyNode>;
  /** The local names of `reserve` and `option`. */
  readonly harmless: Set<string>;
}

/**
 * Code to append to a module, after which one loading behaves like any number of fresh ones.
 * Undefined unless its top level binds only primitives and functions, and those functions are only
 * ever called: a function is an object too, and could hold state.
 */
export function sealForReuse(tree: Tree, nodes: readonly AnyNode[]): string | undefined {
  const bindings: Bindings = { functions: new Map(), harmless: new Set() };
  if (!tree.body.every((statement) => isInert(statement, bindings))) return undefined;

  const { functions } = bindings;
  const names = new Set([...functions.keys()].map(nameOf));
  const innocent = new Set([...functions.keys(), ...nodes.flatMap(namesThatGiveNoValue)]);
  const leaks = (node: AnyNode): boolean =>
    node.type === "MetaProperty" ||
    (node.type === "Identifier" && names.has(node.name) && !innocent.has(node));
  if (nodes.some(leaks) || hasRecursion(nodes)) return undefined;

  // What a generator returns leads to its `prototype`. Without one, it leads to a frozen built-in.
  return [...functions].filter(([, node]) => "generator" in node && node.generator)
    .map(([id]) => `\n;${nameOf(id)}.prototype = null;`).join("");
}

function nameOf(node: AnyNode): string | undefined {
  return node.type === "Identifier" ? node.name : undefined;
}

function isInert(node: AnyNode, bindings: Bindings): boolean {
  switch (node.type) {
    case "EmptyStatement":
      return true;
    case "ImportDeclaration":
      for (const specifier of node.specifiers) {
        const imported = specifier.type === "ImportSpecifier" && nameOf(specifier.imported);
        if (imported && TOP_LEVEL_CALLS.includes(imported)) {
          bindings.harmless.add(specifier.local.name);
        }
      }
      return node.source.value === MACHINE_SPECIFIER;
    case "ExportNamedDeclaration":
      return node.declaration ? isInert(node.declaration, bindings) : !node.source;
    case "FunctionDeclaration":
      bindings.functions.set(node.id!, node);
      return true;
    case "VariableDeclaration":
      return node.kind === "const" && node.declarations.every(({ id, init }) => {
        if (id.type !== "Identifier" || !init) return false;
        if (init.type !== "ArrowFunctionExpression") return isConstant(init, bindings);
        bindings.functions.set(id, init);
        return true;
      });
    default:
      return false;
  }
}

// A name gives a constant, something frozen, or a function, which `leaks` then finds.
function isConstant(node: AnyNode, bindings: Bindings): boolean {
  const all = (...parts: readonly AnyNode[]): boolean =>
    parts.every((part) => isConstant(part, bindings));
  switch (node.type) {
    case "Identifier":
      return true;
    case "Literal":
      return !node.regex;
    case "UnaryExpression":
      return all(node.argument);
    case "BinaryExpression":
    case "LogicalExpression":
      return all(node.left, node.right);
    case "ConditionalExpression":
      return all(node.test, node.consequent, node.alternate);
    case "CallExpression":
      return givesNumber(node.callee, bindings) && all(...node.arguments);
    default:
      return false;
  }
}

function givesNumber(callee: AnyNode, { harmless }: Bindings): boolean {
  if (callee.type !== "MemberExpression") return harmless.has(nameOf(callee) ?? "");
  return !callee.computed && ARITHMETIC.test(`${nameOf(callee.object)}.${nameOf(callee.property)}`);
}

// How deep a function can call itself depends on how far V8 has compiled it. That must not depend
// on which checks ran before.
function hasRecursion(nodes: readonly AnyNode[]): boolean {
  const calls = Map.groupBy(
    nodes.filter((node) => node.type === "CallExpression"),
    ({ callee }) => nameOf(callee),
  );
  return nodes.some((node): boolean | undefined => {
    const name = "id" in node && node.id ? nameOf(node.id) : undefined;
    if (name === undefined) return false;
    return calls.get(name)?.some(({ start }) => node.start < start && start < node.end);
  });
}

/** The parts of a node in which a name hands no function to the module's own code. */
function namesThatGiveNoValue(node: AnyNode): AnyNode[] {
  if (node.type === "CallExpression") return [node.callee];
  if (node.type === "ExportSpecifier") return [node.local, node.exported];
  if (node.type === "MemberExpression") return node.computed ? [] : [node.property];
  return node.type === "Property" && !node.computed && !node.shorthand ? [node.key] : [];
}
