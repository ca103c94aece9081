// The edits that let a file stop between its statements. See `Stepper`.

import type { AnyNode, Function as FunctionNode, Program as Tree } from "acorn";
import { type Local, MAX_LOCALS, type Outline, type Point } from "../stepper.ts";
import {
  boundNames,
  childrenOf,
  type Edit,
  isFunction,
  isLoop,
  lineOf,
  nameOf,
  nodesOf,
  topLevelConstants,
  topLevelFunctions,
} from "./syntax.ts";

/** What is known inside a function. */
interface Scope {
  readonly function?: string;
  readonly locals: readonly Local[];
}

/** Adds a file to `outline`. The edits also count loop rounds and calls, so that every run ends. */
export function steppingEdits(file: string, tree: Tree, outline: Outline): Edit[] {
  const edits: Edit[] = [];
  const put = (start: number, text: string): void => void edits.push({ start, text });
  let isEntry = false;
  const stop = (scope: Scope, after: number, before: number): string => {
    const locals = scope.locals.slice(-MAX_LOCALS);
    const place = { file, function: scope.function, after, before };
    const id = outline.points.push({ ...place, locals, isEntry, reads: [], sets: [] }) - 1;
    isEntry = false;
    const cases = locals.map(({ name, isMutable }, index) =>
      isMutable ? `case ${index}:${name}=$given(${name});break;` : ""
    );
    const names = locals.map(({ name }) => name);
    return `;if($stopsAt(${id}))switch($visit(${id},${names})){${cases.join("")}}`;
  };

  const statements = (list: readonly AnyNode[], outer: Scope, opening: number): [Scope, number] => {
    const declared = list.flatMap(boundNames);
    let scope: Scope = {
      ...outer,
      locals: outer.locals.filter(({ name }) => !declared.includes(name)),
    };
    let after = opening;
    for (const statement of list.filter((each) => !isEmpty(each))) {
      put(statement.start, stop(scope, after, lineOf(statement)));
      walk(statement, scope);
      [scope, after] = [withVariables(scope, statement), lastLineOf(statement)];
    }
    return [scope, after];
  };

  const body = (node: AnyNode, outer: Scope, opening: string = ""): void => {
    const isBlock = node.type === "BlockStatement";
    put(node.start + Number(isBlock), isBlock ? opening : `{${opening}`);
    const [scope, after] = statements(isBlock ? node.body : [node], outer, lineOf(node));
    put(node.end - Number(isBlock), stop(scope, after, lastLineOf(node)) + (isBlock ? "" : "}"));
  };

  const walkFunction = (node: FunctionNode, name?: string): void => {
    if (node.body.type === "BlockStatement") {
      const assigned = nodesOf(node.body)
        .flatMap((each) => each.type === "AssignmentExpression" ? boundNames(each.left) : []);
      const locals = node.params.flatMap(boundNames)
        .map((name) => ({
          name,
          isMutable: true,
          isMeantToChange: assigned.includes(name),
          isParameter: true,
        }));
      isEntry = true;
      return body(node.body, { function: name, locals }, "$return($call());");
    }
    put(node.body.start, "($return($call()),");
    walk(node.body);
    put(node.body.end, ")");
  };

  const walk = (node: AnyNode, outer?: Scope, parent?: AnyNode): void => {
    if (node.type === "Literal" && Number.isInteger(node.value)) {
      outline.numbers.push(node.value as number);
    }
    noteUse(outline.points.at(-1), node, parent);
    if (isFunction(node)) {
      const id = node.id ?? (parent && ("id" in parent ? parent.id : Object(parent).key));
      return walkFunction(node, id ? nameOf(id) : undefined);
    }
    if (outer && node.type === "BlockStatement") return body(node, outer);
    if (outer && node.type === "SwitchCase") {
      return void statements(node.consequent, outer, lineOf(node));
    }
    const head = "init" in node ? node.init : "left" in node ? node.left : undefined;
    const scope = outer && head ? withVariables(outer, head) : outer;
    for (const child of childrenOf(node)) {
      const isBranch = node.type === "IfStatement" && child !== node.test &&
        !(child === node.alternate && child.type === "IfStatement");
      if (scope && isLoop(node) && child === node.body) body(child, scope, "$loop();");
      else if (scope && isBranch) body(child, scope);
      else walk(child, scope, node);
    }
  };

  put(0, "const { $stopsAt, $visit, $given, $handIn } = $globals;");
  walk(tree);
  for (const { name, node } of topLevelFunctions(tree)) {
    if (!name || node.generator) continue;
    const returns = node.expression ||
      nodesOf(node).some((each) => each.type === "ReturnStatement" && each.argument);
    const id = outline.helpers.push({ name, arity: node.params.length, returns }) - 1;
    put(tree.end, `\n;$handIn(${id},${name});`);
  }
  for (const name of topLevelConstants(tree)) put(tree.end, `\n;$handIn("${name}",${name});`);
  return edits;
}

function noteUse(point: Point | undefined, node: AnyNode, parent?: AnyNode): void {
  if (!point || node.type !== "Identifier") return;
  const role = parent && Object.keys(parent).find((key) => Object(parent)[key] === node);
  const isName = (role === "property" || role === "key") && !Object(parent).computed;
  if (isName || (role === "id" && !Object(parent).init)) return;
  const isTarget = role === "id" || parent?.type === "ArrayPattern" ||
    (role === "left" && parent?.type === "AssignmentExpression");
  if (isTarget || parent?.type === "UpdateExpression") point.sets.push(node.name);
  if (!isTarget || (Object(parent).operator ?? "=") !== "=") point.reads.push(node.name);
}

function withVariables(scope: Scope, node: AnyNode): Scope {
  if (node.type !== "VariableDeclaration") return scope;
  const names = boundNames(node);
  const isMutable = node.kind === "let" || node.kind === "var";
  return {
    ...scope,
    locals: [
      ...scope.locals.filter(({ name }) => !names.includes(name)),
      ...names.map((name) => ({ name, isMutable, isMeantToChange: isMutable, isParameter: false })),
    ],
  };
}

// It has no points, so a slip that leaves `;` or `{}` behind is no easier to find.
function isEmpty(node: AnyNode): boolean {
  return node.type === "EmptyStatement" ||
    (node.type === "BlockStatement" && node.body.length === 0);
}

function lastLineOf(node: AnyNode): number {
  return node.loc?.end.line ?? 1;
}
