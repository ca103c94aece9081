import type { AnyNode, Program as Tree, VariableDeclarator } from "acorn";

/** The name under which a submission imports the machine. */
export const MACHINE_SPECIFIER = "heaplab/machine";

/** Every node of a syntax tree, parents first. */
export function nodesOf(root: AnyNode): AnyNode[] {
  const nodes = [root];
  for (const node of nodes) {
    for (const value of Object.values(node)) {
      if (Array.isArray(value)) {
        for (const child of value) if (isNode(child)) nodes.push(child);
      } else if (isNode(value)) nodes.push(value);
    }
  }
  return nodes;
}

function isNode(value: unknown): value is AnyNode {
  return typeof value === "object" && value !== null && "type" in value;
}

/** The line that a node starts on. */
export function lineOf(node: AnyNode): number {
  return node.loc?.start.line ?? 1;
}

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
  return node.type === "Identifier" ? node.name : undefined;
}
