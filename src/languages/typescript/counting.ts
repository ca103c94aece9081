// Counting loop rounds and calls ends endless code that touches no memory at the same point on
// every computer, and at its own line.

import type { AnyNode, Function as FunctionNode, Program as Tree } from "acorn";
import { type Edit, nameOf, nodesOf } from "./syntax.ts";

/** Makes each loop round call `$loop`, and each function that might recurse `$call` and `$return`. */
export function countingEdits(
  tree: Tree,
  nodes: readonly AnyNode[],
  machineNames: readonly string[],
): Edit[] {
  const exempt = neverRecursive(tree, machineNames);
  return nodes.flatMap((node): Edit[] => {
    const around = (before: string, after: string): Edit[] => {
      const { start, end } = (node as { body: AnyNode }).body;
      return [{ start, text: before }, { start: end, text: after }];
    };
    if (/^(While|DoWhile|For|ForIn|ForOf)Statement$/.test(node.type)) {
      return around("{$loop();", "}");
    }
    if (!isFunction(node) || exempt.has(node)) return [];
    const { type, start, end } = node.body;
    if (type !== "BlockStatement") return around("($call(),$return(", "))");
    // A generator leaves the stack at each yield, so it adds no depth.
    if (node.generator) return [{ start: start + 1, text: "$return($call());" }];
    return [{ start: end - 1, text: "}finally{$return()}" }, {
      start: start + 1,
      text: "$call();try{",
    }];
  });
}

function isFunction(node: AnyNode): node is AnyNode & FunctionNode {
  return node.type.includes("Function");
}

/** The top-level functions that call only the machine, `Math` and others of their kind. */
function neverRecursive(tree: Tree, machineNames: readonly string[]): Set<AnyNode> {
  const functions = tree.body.flatMap((statement): { id: AnyNode; node: AnyNode }[] => {
    const node = statement.type === "ExportNamedDeclaration" ? statement.declaration : statement;
    if (node?.type === "FunctionDeclaration") return [{ id: node.id, node }];
    if (node?.type !== "VariableDeclaration" || node.kind !== "const") return [];
    return node.declarations.flatMap(({ id, init }) =>
      init && isFunction(init) ? [{ id, node: init }] : []
    );
  }).map(({ id, node }) => ({ name: nameOf(id), node, callees: nodesOf(node).flatMap(calleeOf) }));

  const safe = new Set<string | undefined>(["Math", ...machineNames]);
  const exempt = new Set<AnyNode>();
  for (let before = -1; exempt.size > before;) {
    before = exempt.size;
    for (const { name, node, callees } of functions) {
      if (!callees.every((callee) => safe.has(callee))) continue;
      safe.add(name);
      exempt.add(node);
    }
  }
  return exempt;
}

function calleeOf(node: AnyNode): string[] {
  if (node.type === "TaggedTemplateExpression") return [""];
  if (node.type !== "CallExpression" && node.type !== "NewExpression") return [];
  const { callee } = node;
  return [nameOf(callee.type === "MemberExpression" ? callee.object : callee) ?? ""];
}
