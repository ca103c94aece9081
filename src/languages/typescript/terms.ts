// Reads the terms of a submission from its syntax trees.

import type { AnyNode, CallExpression, Function as FunctionNode, Program as Tree } from "acorn";
import { NULL, PAGE_SIZE } from "../../machine/layout.ts";
import { calculate, isArithmetic, type Operation, type Term, type Terms } from "../terms.ts";
import { boundNames, isFunction, nameOf, nodesOf, topLevelFunctions } from "./syntax.ts";

/** What the parameters and constants of a helper stand for, where it is put in for a call. */
type Bindings = ReadonlyMap<string, Term | undefined>;

const NONE: Bindings = new Map();
const MACHINE_CONSTANTS = new Map([["NULL", NULL], ["PAGE_SIZE", PAGE_SIZE]]);
const SYNONYMS = new Map([["==", "==="], ["!=", "!=="], ["trunc", "floor"], ["pow", "**"]]);
/** How many calls are put in for one expression. Helpers may call each other without end. */
const MOST_CALLS = 12;
const MOST_NODES = 5000;

/** `constantOf` gives the value of a name at the top level, or NaN. */
export function termsOf(trees: readonly Tree[], constantOf: (name: string) => number): Terms {
  const nodes = trees.flatMap(nodesOf).slice(0, MOST_NODES);
  const reader = new Reader(trees, nodes, constantOf);
  return {
    values: nodes.flatMap((node) => node.type === "Identifier" ? [] : reader.read(node) ?? []),
    stores: nodes.flatMap((node) => node.type === "CallExpression" ? reader.storesOf(node) : []),
    calls: [
      ...trees.flatMap(topLevelFunctions).map(({ name = "", node }) =>
        [name, ...node.params.map((param) => boundNames(param)[0])] as const
      ),
      ...nodes.filter((node) => node.type === "CallExpression").map((call) =>
        [nameOf(call.callee) ?? "", ...call.arguments.map((arg) => reader.read(arg))] as const
      ),
    ],
  };
}

class Reader {
  readonly #helpers: ReadonlyMap<string | undefined, FunctionNode>;
  readonly #parameters: ReadonlySet<string>;
  readonly #constantOf: (name: string) => number;
  /** The numbers in tables such as `const FIELD = { size: 0, next: 4 }`. */
  readonly #members = new Map<string, number>();
  #calls = 0;

  constructor(
    trees: readonly Tree[],
    nodes: readonly AnyNode[],
    constantOf: (name: string) => number,
  ) {
    this.#helpers = new Map(trees.flatMap(topLevelFunctions).map(({ name, node }) => [name, node]));
    this.#parameters = new Set(
      nodes.filter(isFunction).flatMap(({ params }) => params.flatMap(boundNames)),
    );
    this.#constantOf = constantOf;
    for (const node of nodes) {
      if (node.type !== "VariableDeclarator" || node.init?.type !== "ObjectExpression") continue;
      for (
        const { key, value } of node.init.properties.filter((each) => each.type === "Property")
      ) {
        const term = this.read(value);
        if (typeof term === "number") this.#members.set(`${nameOf(node.id)}.${nameOf(key)}`, term);
      }
    }
  }

  /** Undefined for what changes something, or is more than arithmetic and loads. */
  read(node: AnyNode): Term | undefined {
    this.#calls = 0;
    if (node.type !== "AssignmentExpression") return this.#term(node, NONE);
    return operate(node.operator.slice(0, -1), this.#terms([node.left, node.right], NONE));
  }

  /** The store that a call makes, itself or through a helper that does nothing else. */
  storesOf(call: CallExpression): [Term, Term][] {
    this.#calls = 0;
    let [node, bindings]: [AnyNode | undefined, Bindings] = [call, NONE];
    while (node?.type === "CallExpression" && nameOf(node.callee) !== "store") {
      const entered = this.#enter(node, bindings);
      if (!entered) return [];
      const [only, ...more]: AnyNode[] = entered.body.type === "BlockStatement"
        ? entered.body.body
        : [entered.body];
      node = more.length > 0
        ? undefined
        : only?.type === "ExpressionStatement"
        ? only.expression
        : only;
      bindings = entered.bindings;
    }
    if (node?.type !== "CallExpression") return [];
    const [address, value] = this.#terms(node.arguments, bindings);
    return address === undefined || value === undefined ? [] : [[address, value]];
  }

  #terms(nodes: readonly AnyNode[], bindings: Bindings): (Term | undefined)[] {
    return nodes.map((node) => this.#term(node, bindings));
  }

  #term(node: AnyNode, bindings: Bindings): Term | undefined {
    switch (node.type) {
      case "Literal":
        return /number|boolean/.test(typeof node.value) ? Number(node.value) : undefined;
      case "Identifier":
        return bindings.has(node.name) ? bindings.get(node.name) : this.#named(node.name);
      case "ParenthesizedExpression":
        return this.#term(node.expression, bindings);
      case "BinaryExpression":
        return operate(node.operator, this.#terms([node.left, node.right], bindings));
      case "ConditionalExpression":
        return operate("if", this.#terms([node.test, node.consequent, node.alternate], bindings));
      case "LogicalExpression": {
        const [left, right] = this.#terms([node.left, node.right], bindings);
        return operate("if", node.operator === "&&" ? [left, right, 0] : [left, left, right]);
      }
      case "UnaryExpression": {
        const operand = this.#term(node.argument, bindings);
        if (node.operator === "-") return operate("-", [0, operand]);
        if (node.operator === "~") return operate("^", [operand, -1]);
        return node.operator === "!" ? operate("===", [operand, 0]) : undefined;
      }
      case "MemberExpression":
        return this.#members.get(`${nameOf(node.object)}.${nameOf(node.property)}`);
      case "CallExpression":
        return this.#call(node, bindings);
      default:
        return undefined;
    }
  }

  #named(name: string): Term {
    if (this.#parameters.has(name)) return name;
    const value = MACHINE_CONSTANTS.get(name) ?? this.#constantOf(name);
    return Number.isNaN(value) ? name : value;
  }

  #call(call: CallExpression, outer: Bindings): Term | undefined {
    const { callee } = call;
    const operands = (): (Term | undefined)[] => this.#terms(call.arguments, outer);
    if (callee.type === "MemberExpression") {
      const isMath = nameOf(callee.object) === "Math";
      return isMath ? operate(nameOf(callee.property) ?? "", operands()) : undefined;
    }
    if (nameOf(callee) === "load") return operate("load", operands());
    if (nameOf(callee) === "Number") return operands()[0];
    if (nameOf(callee) === "sbrk") return operands()[0] === 0 ? ["heapEnd"] : undefined;
    const { body, bindings } = this.#enter(call, outer) ?? {};
    if (!body || !bindings) return undefined;
    return body.type === "BlockStatement"
      ? this.#result(body.body, bindings)
      : this.#term(body, bindings);
  }

  #enter(call: CallExpression, outer: Bindings): { body: AnyNode; bindings: Bindings } | undefined {
    const helper = this.#helpers.get(nameOf(call.callee));
    if (!helper || ++this.#calls > MOST_CALLS) return undefined;
    const operands = this.#terms(call.arguments, outer);
    const bindings = new Map(
      helper.params.flatMap((param, at) =>
        boundNames(param).map((name) => [name, operands[at]] as const)
      ),
    );
    return { body: helper.body, bindings };
  }

  /** Of statements that only declare, choose and return. */
  #result([first, ...rest]: readonly AnyNode[], bindings: Bindings): Term | undefined {
    switch (first?.type) {
      case "ReturnStatement":
        return first.argument ? this.#term(first.argument, bindings) : undefined;
      case "BlockStatement":
        return this.#result([...first.body, ...rest], bindings);
      case "IfStatement":
        if (++this.#calls > MOST_CALLS) return undefined;
        return operate("if", [
          this.#term(first.test, bindings),
          this.#result([first.consequent, ...rest], bindings),
          this.#result(first.alternate ? [first.alternate, ...rest] : rest, bindings),
        ]);
      case "VariableDeclaration": {
        const inner = new Map(bindings);
        for (const { id, init } of first.declarations) {
          if (id.type !== "Identifier" || !init) return undefined;
          inner.set(id.name, this.#term(init, inner));
        }
        return this.#result(rest, inner);
      }
      default:
        return undefined;
    }
  }
}

/** Works out at once what has no variable in it. */
function operate(name: string, parts: readonly (Term | undefined)[]): Term | undefined {
  const operation = SYNONYMS.get(name) ?? name;
  const operands = parts.filter((part) => part !== undefined);
  if (operands.length < parts.length || operands.length === 0) return undefined;
  const [a, b] = operands;
  if (operation === "if" && typeof a === "number") return operands[a ? 1 : 2];
  if (operation === "if" || operation === "load") return [operation, ...operands];
  if (!isArithmetic(operation) || operands.length > 2) return undefined;
  if (typeof a === "number" && (b === undefined || typeof b === "number")) {
    return calculate(operation, a, b);
  }
  if (operation === "-" && typeof b === "number") return operate("+", [a, -b]);
  return operation === "+" && b === 0 ? a : [operation satisfies Operation, ...operands];
}
