import { type AnyNode, parse, type Program as Tree } from "acorn";
import { messageOf } from "../../base/input_error.ts";
import { clip } from "../../base/text.ts";
import * as machineApi from "../../machine/api.ts";
import { Fault } from "../../machine/fault.ts";
import type { Outline } from "../stepper.ts";
import type { Submission } from "../submission.ts";
import { unbalancedBrace } from "./braces.ts";
import { countingEdits } from "./counting.ts";
import { type Declaration, declarationsOf, variablesOf } from "./declarations.ts";
import { factsOf, type Import, importOf, type ModuleFacts, moduleScript } from "./modules.ts";
import { steppingEdits } from "./points.ts";
import { type Edit, edited, lineOf, MACHINE_SPECIFIER, nameOf, nodesOf } from "./syntax.ts";

/** Turns TypeScript into JavaScript with the same line numbers, or throws. */
export type TypeStripper = (source: string) => string;

/** A `counted` script reports its loop rounds and calls. Given an outline, it can also stop. */
export type Build = "bare" | "counted" | Outline;

/** One file of a submission, as the text of a `ModuleScript`. */
export interface CompiledFile {
  readonly name: string;
  readonly tree: Tree;
  script(build: Build): string;
  readonly declarations: readonly Declaration[];
}

interface ParsedFile extends ModuleFacts {
  readonly name: string;
  readonly code: string;
  readonly tree: Tree;
  readonly nodes: readonly AnyNode[];
}

const IMPORT_RULE =
  `an allocator may import only "${MACHINE_SPECIFIER}" and files of its own folder`;

/** Compiles the entry file and all that it imports, the entry first. Rejects with a `Fault`. */
export async function compile(
  submission: Submission,
  quickStrip?: TypeStripper,
): Promise<CompiledFile[]> {
  const files = new Map<string, ParsedFile>();
  let hasCycle = false;
  const add = async (name: string, importers: readonly string[]): Promise<void> => {
    hasCycle ||= importers.includes(name);
    if (files.has(`./${name}`)) return;
    const file = await parseFile(name, submission.files[name], quickStrip);
    files.set(`./${name}`, file);
    checkRules(file, submission);
    for (const { specifier } of file.requests) {
      if (specifier !== MACHINE_SPECIFIER) await add(specifier.slice(2), [...importers, name]);
    }
  };
  await add(submission.entry, []);
  resolveImports(files);

  const hasVariables = files.values().some(({ tree, exports }) =>
    variablesOf(tree).some((name) => [...exports.values()].includes(name))
  );
  const isLive = ({ specifier }: Import): boolean =>
    specifier !== MACHINE_SPECIFIER && (hasCycle || hasVariables);
  return [...files.values()].map((file) => {
    const { name, code, tree, nodes, imports } = file;
    const machineNames = imports.flatMap(({ specifier, local }) =>
      specifier === MACHINE_SPECIFIER && local ? [local] : []
    );
    const script = (build: Build): string => {
      // Where several nodes end at one place, the innermost is closed first.
      const edits = [
        ...build === "counted" ? countingEdits(tree, nodes, machineNames).reverse() : [],
        ...typeof build === "object" ? steppingEdits(name, tree, build) : [],
        ...scriptEdits(file),
        ...namingEdits(file),
        ...file.edits,
      ];
      return moduleScript(edited(code, edits), file, isLive);
    };
    return { name, tree, script, declarations: declarationsOf(name, tree, nodes) };
  });
}

function loadFault(message: string, file: string, line: number): Fault {
  return new Fault("load", message, { frames: [{ file, line }] });
}

// The host's own stripper costs nothing to load, but it knows no enums and gives no line for an
// error. Sucrase takes over when it fails.
async function parseFile(name: string, text: string, quick?: TypeStripper): Promise<ParsedFile> {
  if (text.startsWith("%PDF") || text.startsWith("PK\x03\x04")) {
    throw new Fault("load", `${name} is a PDF, an archive or a document, not source code`);
  }
  const parsed = (code: string): ParsedFile => {
    const tree = parse(code, {
      ecmaVersion: "latest",
      sourceType: "module",
      locations: true,
      preserveParens: true,
    });
    return { name, code, tree, nodes: nodesOf(tree), ...factsOf(tree) };
  };
  try {
    if (quick) return parsed(quick(text));
  } catch {
    // The second attempt finds the error, if there is one.
  }
  const { transform } = await import("sucrase");
  try {
    return parsed(transform(text, { transforms: ["typescript"], disableESTransforms: true }).code);
  } catch (error) {
    const line = (error as { loc?: { line: number } }).loc?.line;
    const slip = unbalancedBrace(text);
    if (slip && slip.line <= (line ?? Infinity) + 1) {
      throw loadFault(`syntax error: ${slip.message}`, name, slip.line);
    }
    const cause = clip(messageOf(error).replace(/ \(\d+:\d+\)$/, ""), 200);
    throw loadFault(`syntax error: ${cause}`, name, line ?? 1);
  }
}

function checkRules({ name, nodes, requests }: ParsedFile, { files }: Submission): void {
  const refuse = (node: AnyNode, message: string): never => {
    throw loadFault(message, name, lineOf(node));
  };
  for (const { specifier, node } of requests) {
    if (specifier === MACHINE_SPECIFIER) continue;
    const problem = `cannot import ${JSON.stringify(clip(specifier, 100))}`;
    if (!/^\.\/[^/\\]+$/.test(specifier)) refuse(node, `${problem}: ${IMPORT_RULE}`);
    if (!Object.hasOwn(files, specifier.slice(2))) {
      const meant = `${specifier.replace(/\.js$/, "")}.ts`;
      const advice = /\.m?ts$/.test(specifier)
        ? ""
        : `. Did you mean ${
          JSON.stringify(clip(meant, 100))
        }? An import needs the file's extension`;
      refuse(node, `${problem}: its folder has no file of exactly that name${advice}`);
    }
  }
  for (const node of nodes) {
    if (node.type === "ImportExpression") {
      refuse(node, `import() is not allowed: ${IMPORT_RULE}, at its top`);
    }
    const waits = node.type === "AwaitExpression" || ("async" in node && node.async) ||
      ("await" in node && node.await) || ("kind" in node && node.kind === "await using");
    if (waits) {
      refuse(node, "async and await are not allowed: an allocator returns at once, as in C");
    }
  }
}

/** Adds what `export *` exports, and refuses the use of a name that nothing exports. */
function resolveImports(files: ReadonlyMap<string, ParsedFile>): void {
  const exportsOf = (specifier: string): string[] =>
    specifier === MACHINE_SPECIFIER
      ? Object.keys(machineApi)
      : [...files.get(specifier)!.exports.keys()];
  // A name passes through at most one file a round.
  for (const _round of files) {
    for (const { stars, exports } of files.values()) {
      for (const specifier of stars) {
        for (const imported of exportsOf(specifier)) {
          if (imported === "default" || exports.has(imported)) continue;
          exports.set(imported, importOf({ specifier, imported }));
        }
      }
    }
  }
  for (const { name, imports, nodes } of files.values()) {
    for (const { specifier, imported, local, node } of imports) {
      if (imported === undefined || exportsOf(specifier).includes(imported)) continue;
      // A name that is never used as a value was a type.
      const isUsed = nodes.some((use) =>
        use.type === "Identifier" && use.name === local &&
        (use.start < node.start || use.end > node.end)
      );
      if (!isUsed) continue;
      const message = `${JSON.stringify(specifier)} has no export named ${clip(imported, 100)}`;
      throw loadFault(message, name, lineOf(node));
    }
  }
}

/** Rewrites what a function cannot hold, or would read in another way than a module. */
function scriptEdits({ code, nodes }: ParsedFile): Edit[] {
  const edits = nodes.flatMap((node): Edit[] => {
    const { start, end } = node;
    if (node.type === "MetaProperty" && node.meta.name === "import") {
      return [{ start, end, text: "$meta" }];
    }
    // Outside a module, `<!--` starts a comment.
    return node.type === "UnaryExpression" && node.operator === "!" ? [{ start, text: " " }] : [];
  });
  return code.startsWith("#!") ? [{ start: 0, end: 2, text: "//" }, ...edits] : edits;
}

/** Tells `reserve` the name that its result gets, for messages and the viewer. */
function namingEdits({ code, nodes, imports }: ParsedFile): Edit[] {
  const callees = imports.filter(({ specifier }) => specifier === MACHINE_SPECIFIER)
    .flatMap(({ imported, local }) =>
      imported === "reserve" ? local : imported ? [] : `${local}.reserve`
    );
  const named = (id: AnyNode, value?: AnyNode | null): Edit[] => {
    const name = nameOf(id);
    if (!name || value?.type !== "CallExpression" || value.arguments.length !== 1) return [];
    const { callee, arguments: [size] } = value;
    const isReserve = callees.includes(code.slice(callee.start, callee.end));
    return isReserve ? [{ start: size.end, text: `, ${JSON.stringify(name)}` }] : [];
  };
  return nodes.flatMap((node) => {
    if (node.type === "VariableDeclarator") return named(node.id, node.init);
    const isField = node.type === "Property" || node.type === "PropertyDefinition";
    return isField ? named(node.key, node.value) : [];
  });
}
