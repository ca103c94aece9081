import type { AnyNode, Program as Tree, VariableDeclarator } from "acorn";
import { lineOf, nameOf } from "./syntax.ts";

/** A name that a module declares at its top level. */
export interface Declaration {
  readonly name: string;
  readonly line: number;
  /** How likely it is to hold state: 0 for functions and plain constants, 2 for what changes. */
  readonly suspicion: number;
}

const CONTAINERS = ["NewExpression", "ArrayExpression", "ObjectExpression"];
const MUTATORS = /^(set|add|push|pop|shift|unshift|splice|delete|clear|fill)$/;

/** The top-level declarations of a module. */
export function declarationsOf(tree: Tree, nodes: readonly AnyNode[]): Declaration[] {
  const changed = new Set(nodes.map(changedName));
  return tree.body.flatMap((statement): Declaration[] => {
    const node = statement.type === "ExportNamedDeclaration" ? statement.declaration : statement;
    if (node?.type === "FunctionDeclaration" || node?.type === "ClassDeclaration") {
      const { name } = node.id;
      return [{ name, line: lineOf(node), suspicion: changed.has(name) ? 2 : 0 }];
    }
    if (node?.type !== "VariableDeclaration") return [];
    return node.declarations.flatMap((variable: VariableDeclarator): Declaration[] => {
      if (variable.id.type !== "Identifier") return [];
      const { name } = variable.id;
      const canChange = node.kind !== "const" || CONTAINERS.includes(variable.init?.type ?? "");
      const suspicion = changed.has(name) ? 2 : Number(canChange);
      return [{ name, line: lineOf(variable), suspicion }];
    });
  });
}

// The variable that `x = …`, `x.y++` or `x.push(…)` changes.
function changedName(node: AnyNode): string | undefined {
  if (node.type === "AssignmentExpression") return rootName(node.left);
  if (node.type === "UpdateExpression") return rootName(node.argument);
  if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression") return undefined;
  const { object, property } = node.callee;
  return property.type === "Identifier" && MUTATORS.test(property.name)
    ? rootName(object)
    : undefined;
}

function rootName(node: AnyNode): string | undefined {
  if (node.type === "MemberExpression") return rootName(node.object);
  return node.type === "ParenthesizedExpression" ? rootName(node.expression) : nameOf(node);
}
