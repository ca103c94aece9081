import { type AnyNode, parse, type Program as Tree } from "acorn";
import { messageOf } from "../../base/input_error.ts";
import { clip } from "../../base/text.ts";
import { Fault } from "../../machine/fault.ts";
import type { Submission } from "../submission.ts";
import { sealForReuse } from "./reuse.ts";
import { type Declaration, declarationsOf, lineOf, MACHINE_SPECIFIER, nodesOf } from "./syntax.ts";

/** Turns TypeScript into JavaScript with the same line numbers. */
export type TypeStripper = (source: string) => string;

/** One file of a submission, as JavaScript. */
export interface CompiledFile {
  readonly name: string;
  /** Calls `$loop()` at the start of every loop round. */
  readonly code: string;
  /** Counts nothing, and holds the machine's functions in constants, which V8 can inline. */
  bareCode(): string;
  readonly declarations: readonly Declaration[];
  /** Whether one loading is proven to behave like any number of fresh ones. */
  readonly isReusable: boolean;
}

/** Compiles the entry file and all that it imports, the entry first. Throws a `Fault`. */
export function compile(submission: Submission, strip: TypeStripper): CompiledFile[] {
  const names = new Set([submission.entry]);
  const files: CompiledFile[] = [];
  for (const name of names) {
    const { code, tree } = parseFile(name, submission.files[name], strip);
    const nodes = nodesOf(tree);
    for (const node of nodes) {
      const broken = brokenRule(node, submission);
      if (broken) throw loadFault(broken, name, lineOf(node));
      const specifier = importedBy(node);
      if (specifier?.startsWith("./")) names.add(specifier.slice(2));
    }
    const seal = sealForReuse(tree, nodes);
    files.push({
      name,
      code: countLoops(code, nodes) + (seal ?? ""),
      isReusable: seal !== undefined,
      bareCode: (): string => bindMachine(code, tree),
      declarations: declarationsOf(tree, nodes),
    });
  }
  return files;
}

function loadFault(message: string, file: string, line: number): Fault {
  return new Fault("load", message, { frames: [{ file, line }] });
}

function parseFile(name: string, text: string, strip: TypeStripper): { code: string; tree: Tree } {
  if (text.startsWith("%PDF") || text.startsWith("PK\x03\x04")) {
    throw new Fault("load", `${name} is a PDF, an archive or a document, not source code`);
  }
  try {
    const code = strip(text);
    const tree = parse(code, { ecmaVersion: "latest", sourceType: "module", locations: true });
    return { code, tree };
  } catch (error) {
    const line = (error as { loc?: { line: number } }).loc?.line ?? 1;
    const cause = clip(messageOf(error).replace(/ \(\d+:\d+\)$/, ""), 200);
    throw loadFault(`syntax error: ${cause}`, name, line);
  }
}

function importedBy(node: AnyNode): string | undefined {
  const imports = node.type === "ImportDeclaration" || node.type === "ExportAllDeclaration" ||
    node.type === "ExportNamedDeclaration";
  return imports && node.source ? String(node.source.value) : undefined;
}

function brokenRule(node: AnyNode, submission: Submission): string | undefined {
  const rule = `an allocator may import only "${MACHINE_SPECIFIER}" and files of its own folder`;
  if (node.type === "ImportExpression") return `import() is not allowed: ${rule}, at its top`;
  const waits = node.type === "AwaitExpression" || ("async" in node && node.async) ||
    ("await" in node && node.await) || ("kind" in node && node.kind === "await using");
  if (waits) return "async and await are not allowed: an allocator answers at once, as in C";

  const specifier = importedBy(node);
  if (specifier === undefined || specifier === MACHINE_SPECIFIER) return undefined;
  const quoted = JSON.stringify(clip(specifier, 100));
  if (!/^\.\/[^/\\]+$/.test(specifier)) return `cannot import ${quoted}: ${rule}`;
  if (Object.hasOwn(submission.files, specifier.slice(2))) return undefined;
  return `cannot import ${quoted}: its folder has no .ts or .js file of exactly that name`;
}

// Counting rounds ends a loop that touches no memory at the same point on every computer, and at
// its own line.
function countLoops(code: string, nodes: readonly AnyNode[]): string {
  const insertions: [position: number, text: string][] = [];
  for (const node of nodes) {
    if (/^(While|DoWhile|For|ForIn|ForOf)Statement$/.test(node.type)) {
      const { body } = node as { body: AnyNode };
      insertions.push([body.start, "{$loop();"], [body.end, "}"]);
    }
  }
  let result = "";
  let copied = 0;
  for (const [position, text] of insertions.sort(([a], [b]) => a - b)) {
    result += code.slice(copied, position) + text;
    copied = position;
  }
  return result + code.slice(copied);
}

// V8 reads an imported name from its cell at every use, and checks that it has not changed.
function bindMachine(code: string, tree: Tree): string {
  const bindings: string[] = [];
  let rest = "";
  let copied = 0;
  for (const node of tree.body) {
    if (node.type !== "ImportDeclaration" || node.source.value !== MACHINE_SPECIFIER) continue;
    for (const specifier of node.specifiers) {
      const field = specifier.type === "ImportSpecifier" ? specifier.imported : undefined;
      const name = field?.type === "Identifier" ? field.name : field?.value;
      const access = field ? `[${JSON.stringify(name)}]` : "";
      bindings.push(`const ${specifier.local.name} = $machine${access};`);
    }
    rest += `${code.slice(copied, node.start)};`;
    copied = node.end;
  }
  return bindings.join("") + rest + code.slice(copied);
}
