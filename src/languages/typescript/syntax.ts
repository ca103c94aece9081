import type { AnyNode, Function as FunctionNode, Program as Tree } from "acorn";

/** The name under which a submission imports the machine. */
export const MACHINE_SPECIFIER = "heaplab/machine";

/** Every node of a syntax tree, parents first. */
export function nodesOf(root: AnyNode): AnyNode[] {
  const nodes = [root];
  for (const node of nodes) childrenOf(node, nodes);
  return nodes;
}

/** The nodes just below one, added to `nodes`. */
export function childrenOf(node: AnyNode, nodes: AnyNode[] = []): AnyNode[] {
  for (const value of Object.values(node)) {
    if (Array.isArray(value)) {
      for (const child of value) if (isNode(child)) nodes.push(child);
    } else if (isNode(value)) nodes.push(value);
  }
  return nodes;
}

/** Whether a node is a function of any kind. */
export function isFunction(node: AnyNode): node is AnyNode & FunctionNode {
  return node.type.includes("Function");
}

/** Whether a node is a loop of any kind. */
export function isLoop(node: AnyNode): node is AnyNode & { body: AnyNode } {
  return /^(While|DoWhile|For|ForIn|ForOf)Statement$/.test(node.type);
}

/** The functions that a file's top level declares, or keeps in constants. */
export function topLevelFunctions(tree: Tree): { name?: string; node: AnyNode & FunctionNode }[] {
  return tree.body.flatMap((statement): ReturnType<typeof topLevelFunctions> => {
    const node = statement.type === "ExportNamedDeclaration" ? statement.declaration : statement;
    if (node?.type === "FunctionDeclaration") return [{ name: nameOf(node.id), node }];
    if (node?.type !== "VariableDeclaration" || node.kind !== "const") return [];
    return node.declarations.flatMap(({ id, init }) =>
      init && isFunction(init) ? [{ name: nameOf(id), node: init }] : []
    );
  });
}

/** The names that a file's top level declares with `const`. */
export function topLevelConstants(tree: Tree): string[] {
  return tree.body.flatMap((statement) => {
    const node = statement.type === "ExportNamedDeclaration" ? statement.declaration : statement;
    return node?.type === "VariableDeclaration" && node.kind === "const" ? boundNames(node) : [];
  });
}

function isNode(value: unknown): value is AnyNode {
  return typeof value === "object" && value !== null && "type" in value;
}

/** The line that a node starts on. */
export function lineOf(node: AnyNode): number {
  return node.loc?.start.line ?? 1;
}

/** The name that an identifier, or a string in its place, stands for. */
export function nameOf(node: AnyNode): string | undefined {
  if (node.type === "Literal") return String(node.value);
  return node.type === "Identifier" ? node.name : undefined;
}

/** The names that a declaration, or a pattern in one, binds. */
export function boundNames(node: AnyNode | null | undefined): string[] {
  switch (node?.type) {
    case "Identifier":
      return [node.name];
    case "VariableDeclaration":
      return node.declarations.flatMap(({ id }) => boundNames(id));
    case "FunctionDeclaration":
    case "ClassDeclaration":
      return boundNames(node.id);
    case "ObjectPattern":
      return node.properties.flatMap((part) => boundNames("value" in part ? part.value : part));
    case "ArrayPattern":
      return node.elements.flatMap(boundNames);
    case "AssignmentPattern":
      return boundNames(node.left);
    case "RestElement":
      return boundNames(node.argument);
    default:
      return [];
  }
}

/** Text to put in place of a range of the source, or at `start` if there is no `end`. */
export interface Edit {
  readonly start: number;
  readonly end?: number;
  readonly text: string;
}

/** Makes edits, those at one place in the order given, and keeps every line where it was. */
export function edited(code: string, edits: readonly Edit[]): string {
  let result = "";
  let copied = 0;
  for (const { start, end = start, text } of edits.toSorted((a, b) => a.start - b.start)) {
    result += code.slice(copied, start) + text + code.slice(start, end).replace(/[^\n]/g, "");
    copied = end;
  }
  return result + code.slice(copied);
}
