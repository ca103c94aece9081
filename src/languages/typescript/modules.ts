// A heap needs its allocator loaded at once, and a browser can load an ES module only
// asynchronously. So each file becomes a plain function on the same lines, and the kit links them.

import type { AnyNode, Program as Tree } from "acorn";
import { boundNames, type Edit, nameOf } from "./syntax.ts";

/** A name that a file takes from another. Without `imported`, it takes the whole module. */
export interface Import {
  readonly specifier: string;
  readonly imported?: string;
  /** Absent where the name is only exported again. */
  readonly local?: string;
  readonly node: AnyNode;
}

/** What a file's `import` and `export` statements say. */
export interface ModuleFacts {
  /** The statements that name another module, in order. */
  readonly requests: { readonly specifier: string; readonly node: AnyNode }[];
  readonly imports: Import[];
  /** For each exported name, the expression that gives its value. */
  readonly exports: Map<string, string>;
  /** The specifiers of its `export *` statements. */
  readonly stars: string[];
  /** Takes those statements out of the text. */
  readonly edits: Edit[];
}

const quoted = (text: string): string => JSON.stringify(text);

/** The expression for a module, or for one of its exports. */
export function importOf({ specifier, imported }: Pick<Import, "specifier" | "imported">): string {
  return `$import(${quoted(specifier)})${imported === undefined ? "" : `[${quoted(imported)}]`}`;
}

/** Reads the imports and exports of a syntax tree. */
export function factsOf(tree: Tree): ModuleFacts {
  const facts: ModuleFacts = {
    requests: [],
    imports: [],
    exports: new Map(),
    stars: [],
    edits: [],
  };
  const { requests, imports, exports, stars, edits } = facts;
  for (const node of tree.body) {
    if (!/^(Import|Export)/.test(node.type)) continue;
    const specifier = "source" in node && node.source ? String(node.source.value) : "";
    if ("source" in node && node.source) requests.push({ specifier, node });
    const declaration = "declaration" in node ? node.declaration : undefined;
    let replacement = ";";

    if (node.type === "ImportDeclaration") {
      for (const part of node.specifiers) {
        const plain = part.type === "ImportDefaultSpecifier" ? "default" : undefined;
        const imported = part.type === "ImportSpecifier" ? nameOf(part.imported) : plain;
        imports.push({ specifier, imported, local: part.local.name, node: part });
      }
    } else if (node.type === "ExportAllDeclaration") {
      if (node.exported) exports.set(nameOf(node.exported)!, importOf({ specifier }));
      else stars.push(specifier);
    } else if (node.type === "ExportNamedDeclaration") {
      for (const name of declaration ? boundNames(declaration) : []) exports.set(name, name);
      for (const part of node.specifiers) {
        const imported = nameOf(part.local)!;
        if (node.source) imports.push({ specifier, imported, node: part });
        exports.set(nameOf(part.exported)!, node.source ? importOf(imports.at(-1)!) : imported);
      }
    } else if (node.type === "ExportDefaultDeclaration") {
      const [name] = node.declaration.type.endsWith("Declaration") ? boundNames(declaration!) : [];
      exports.set("default", name ?? "$default");
      if (!name) {
        replacement = ";const $default =";
        edits.push({ start: node.end, text: ";" });
      }
    }
    edits.push({ start: node.start, end: declaration?.start ?? node.end, text: replacement });
  }
  return facts;
}

/**
 * Wraps the edited text of a file as a {@linkcode ModuleScript}. V8 can inline a constant, so an
 * import is one, unless `isLive` says that it may change or may not be set yet.
 */
export function moduleScript(
  body: string,
  { requests, imports, exports }: ModuleFacts,
  isLive: (wanted: Import) => boolean,
): string {
  const getters = (entries: Iterable<readonly [string, string]>): string =>
    `{ __proto__: null, ${
      [...entries].map(([name, value]) => `get ${quoted(name)}() { return ${value}; }`).join(", ")
    } }`;
  const named = imports.filter(({ local }) => local);
  const live = named.filter(isLive).map((wanted) => [wanted.local!, importOf(wanted)] as const);
  return [
    "(function ($import, $export, $globals) { const { console } = $globals;",
    live.length > 0 ? `with (${getters(live)})` : "",
    `return function () { "use strict"; const $meta = {}, { $loop, $call, $return } = $globals; $export(${
      getters(exports)
    });`,
    ...requests.map((request) => `${importOf(request)};`),
    ...named.filter((wanted) => !isLive(wanted))
      .map((wanted) => `const ${wanted.local} = ${importOf(wanted)};`),
    `${body}\n}; })`,
  ].join(" ");
}

/** What a module exports, by name. */
export type Namespace = Readonly<Record<string, unknown>>;

/** What the script of a file evaluates to. It returns the function that runs the top level. */
export type ModuleScript = (
  importModule: (specifier: string) => Namespace,
  exportAll: (namespace: Namespace) => void,
  globals: object,
) => () => void;

/**
 * Gives a function that runs the top levels afresh, and returns the first file's exports.
 *
 * Runs inside the realm, from its source text: it may use nothing from outside its own body.
 */
export function linker(
  machineSpecifier: string,
  machine: Namespace,
  globals: object,
  files: readonly (readonly [specifier: string, script: ModuleScript])[],
): () => Namespace {
  const scripts = new Map(files);
  const [entry] = scripts.keys();
  return () => {
    const loaded = new Map([[machineSpecifier, machine]]);
    const importModule = (specifier: string): Namespace => {
      const exportAll = (all: Namespace): void => void loaded.set(specifier, Object.freeze(all));
      if (!loaded.has(specifier)) scripts.get(specifier)!(importModule, exportAll, globals)();
      return loaded.get(specifier)!;
    };
    return importModule(entry);
  };
}
