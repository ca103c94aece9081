import type { AnyNode, Program as Tree } from "acorn";
import type { FaultDetails, Frame } from "../../machine/fault.ts";
import { boundNames, lineOf, nameOf } from "./syntax.ts";

/** A name that a module declares at its top level. */
export interface Declaration {
  readonly name: string;
  readonly location: Frame;
  /** Whether `export default` comes before it. */
  readonly isDefault: boolean;
  /** How likely it is to hold state: 0 for functions and plain constants, 2 for what changes. */
  readonly suspicion: number;
}

const CONTAINERS = ["NewExpression", "ArrayExpression", "ObjectExpression"];
const MUTATORS = /^(set|add|push|pop|shift|unshift|splice|delete|clear|fill)$/;

/** The top-level declarations of a module. */
export function declarationsOf(file: string, tree: Tree, nodes: readonly AnyNode[]): Declaration[] {
  const changed = new Set(nodes.map(changedName));
  const enums = new Set(tree.body.map(enumFilledBy));
  return tree.body.flatMap((statement): Declaration[] => {
    const node = "declaration" in statement ? statement.declaration : statement;
    const declared = (id: AnyNode | null, canChange: boolean): Declaration[] => {
      if (id?.type !== "Identifier") return [];
      const { name } = id;
      const suspicion = enums.has(name) ? 0 : changed.has(name) ? 2 : Number(canChange);
      const isDefault = statement.type === "ExportDefaultDeclaration";
      return [{ name, location: { file, line: lineOf(id) }, isDefault, suspicion }];
    };
    if (node?.type === "FunctionDeclaration" || node?.type === "ClassDeclaration") {
      return declared(node.id, false);
    }
    if (node?.type !== "VariableDeclaration") return [];
    return node.declarations.flatMap(({ id, init }) =>
      declared(id, node.kind !== "const" || CONTAINERS.includes(init?.type ?? ""))
    );
  });
}

/** The top-level names that may be given a new value. */
export function variablesOf(tree: Tree): string[] {
  const enums = new Set(tree.body.map(enumFilledBy));
  return tree.body.flatMap((statement) => {
    const node = "declaration" in statement ? statement.declaration : statement;
    return node?.type === "VariableDeclaration" && node.kind !== "const" ? boundNames(node) : [];
  }).filter((name) => !enums.has(name));
}

/** The line and the fix, where a function that is not exported seems to be declared. */
export function whyMissing(
  wanted: string,
  declarations: readonly Declaration[],
): FaultDetails | undefined {
  const plain = (name: string): string => name.toLowerCase().replace(/^mm_|_/g, "");
  const found = declarations.find(({ name }) => name === wanted) ??
    declarations.find(({ name }) => plain(name) === plain(wanted));
  if (!found) return undefined;
  const note = found.name !== wanted
    ? `Is it ${found.name}? Its name must be exactly ${wanted}.`
    : found.isDefault
    ? `Remove \`default\`, so that ${wanted} is exported under its name.`
    : `It must be a function that the main file exports: export function ${wanted}(…).`;
  return { frames: [found.location], notes: [note] };
}

// Without its types, an enum is `var E; (function (E) { … })(E || (E = {}));`.
function enumFilledBy(statement: AnyNode): string | undefined {
  const call = statement.type === "ExpressionStatement" ? statement.expression : undefined;
  if (call?.type !== "CallExpression" || call.callee.type !== "ParenthesizedExpression") {
    return undefined;
  }
  const [target] = call.arguments;
  return target?.type === "LogicalExpression" ? nameOf(target.left) : undefined;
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
