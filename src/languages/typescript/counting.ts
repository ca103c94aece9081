// Counting loop rounds and calls ends endless code that touches no memory at the same point on
// every computer, and at its own line.

import type { AnyNode, Program as Tree } from "acorn";
import { type Edit, isFunction, isLoop, nameOf, nodesOf, topLevelFunctions } from "./syntax.ts";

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
    if (isLoop(node)) return around("{$loop();", "}");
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

/** The top-level functions that call only the machine, `Math` and others of their kind. */
function neverRecursive(tree: Tree, machineNames: readonly string[]): Set<AnyNode> {
  const functions = topLevelFunctions(tree)
    .map((each) => ({ ...each, callees: nodesOf(each.node).flatMap(calleeOf) }));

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
