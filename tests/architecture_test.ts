import assert from "node:assert/strict";
import { posix } from "node:path";
import { describe, it } from "node:test";
import { transform } from "sucrase";
import { labNames } from "../mod.ts";
import { kitPath } from "../src/host/paths.ts";
import { pathsBelow } from "../src/packaging/handout/kit_files.ts";
import { kitText } from "./support/cli.ts";

/** The folders of src/ that run anywhere, and those that may need Deno. */
const CORE = "machine base traces languages referee manifest scenario pool checks grading feedback"
  .split(" ");
const HOSTS =
  "host toolchain sandbox catalog timing drivers report api viewer classroom workbench packaging cli"
    .split(" ");
/** Each may import only those before it. */
const ORDER = [...CORE, ...HOSTS];

// Statements at the start of a line, import() and modules that are named by a URL.
const SPECIFIER =
  /^(?:import |(?:import|export)\b[^;"`=(]*? from )"([^"]+)"|\bimport\(\s*"([^"]+)"|\bURL\(\s*"([^"]+\.ts)"/gm;

const sourcesIn = (folder: string) =>
  pathsBelow(kitPath(folder)).filter((path) => /\.ts(\.stub)?$/.test(path))
    .map((path) => `${folder}/${path}`);

/** What a file imports, even for its types: packages by name, and files from the kit's root. */
const importsOf = (path: string) => {
  // A template may hold the source of another program.
  const text = kitText(path).replace(/`[^`]*`/g, "``");
  return [...text.matchAll(SPECIFIER)].map((match) => match.slice(1).join("")).map((name) =>
    /^\.|\.ts$/.test(name) ? posix.join(posix.dirname(path), name) : name
  );
};

const edgesFrom = (folder: string) =>
  sourcesIn(folder).flatMap((from) => importsOf(from).map((to) => ({ from, to })));

/** A file's code, without its comments and types. */
const codeOf = (path: string) =>
  transform(kitText(path), { transforms: ["typescript"], disableESTransforms: true }).code
    .replace(/\/\*\*[^]*?\*\/|^\s*\/\/.*/gm, "");

const folderOf = (path: string) => path.split("/")[1];
const SOURCES = sourcesIn("src");
const EDGES = edgesFrom("src");

describe("the folders of src/", () => {
  it("are those of the architecture page, in its order", () => {
    assert.deepEqual([...new Set(SOURCES.map(folderOf))].sort(), ORDER.toSorted());
    const rows = kitText("docs/architecture.md").matchAll(/^\| `(\w+)\/` /gm);
    assert.deepEqual([...rows].map(([, name]) => name), ORDER);
  });

  it("import one way, and the machine imports no other", () => {
    const inner = EDGES.filter(({ to }) => to.startsWith("src/"));
    const rank = (path: string) => ORDER.indexOf(folderOf(path));
    assert.ok(inner.some(({ from, to }) => rank(to) < rank(from)));
    assert.deepEqual(inner.filter(({ from, to }) => rank(to) > rank(from)), []);
    assert.equal(ORDER[0], "machine");
  });

  it("have no two files that import each other, nor have the labs", () => {
    const edges = [...EDGES, ...edgesFrom("labs")].filter(({ from, to }) => from !== to);
    const known = new Set(edges.map(({ from, to }) => `${from} ${to}`));
    assert.deepEqual(edges.filter(({ from, to }) => known.has(`${to} ${from}`)), []);
  });

  it("import nothing of the kit from outside src/", () => {
    const outside = /^(heaplab$|mod\.ts|labs\/|solutions\/|tests\/|tools\/)/;
    assert.deepEqual(EDGES.filter(({ to }) => outside.test(to)), []);
  });

  it("leave commander to the command line", () => {
    const users = EDGES.filter(({ to }) => to.includes("commander")).map(({ from }) => from);
    assert.deepEqual([...new Set(users.map(folderOf))], ["cli"]);
  });

  it("name no lab, but in comments and in examples for the user", () => {
    const examples = /withExamples\(command, \{[^]*?\}\);|such as lab\d/g;
    const name = new RegExp(`\\b(${labNames().join("|")})\\b`);
    assert.deepEqual(SOURCES.filter((path) => name.test(codeOf(path).replace(examples, ""))), []);
  });
});

describe("the core", () => {
  const HOST_API = /\b(Deno|process|Buffer)\.\w|\bimport\.meta\.(?!url)/;
  const usesHost = (path: string) =>
    HOST_API.test(codeOf(path).replace(/"[^"\n]*"/g, "")) ||
    importsOf(path).some((name) => name.startsWith("node:"));
  const core = SOURCES.filter((path) => CORE.includes(folderOf(path)));

  it("uses no Deno or Node API, and neither do the labs", () => {
    assert.ok(usesHost("src/host/paths.ts") && usesHost("src/cli/main.ts"));
    assert.deepEqual(
      [...core, ...sourcesIn("labs"), ...sourcesIn("src/workbench")].filter(usesHost),
      [],
    );
  });

  it("holds all that a lab's manifest reaches", async () => {
    const reached = importsOf("src/api/checks.ts");
    assert.deepEqual(reached.filter((path) => !core.includes(path)), []);
    const offered = Object.keys(await import("../src/api/checks.ts"));
    const files = new Set(labNames().map((name) => `labs/${name}/lab.ts`));
    for (const file of files) {
      for (const path of importsOf(file)) if (path.startsWith("labs/")) files.add(path);
      const [, names = ""] = codeOf(file).match(/import \{([^}]*)\} from "heaplab"/) ?? [];
      const used = names.split(",").flatMap((name) => name.match(/\w+/) ?? []);
      assert.deepEqual(used.filter((name) => !offered.includes(name)), [], file);
    }
  });
});

describe("a lab", () => {
  it("imports only heaplab and its own folder", () => {
    for (const folder of [...labNames().map((name) => `labs/${name}`), "docs/examples/lab6"]) {
      const edges = edgesFrom(folder);
      assert.ok(edges.some(({ to }) => to === "heaplab"));
      const isAllowed = (to: string) =>
        to === "heaplab" || to === "heaplab/machine" || to.startsWith(`${folder}/`);
      assert.deepEqual(edges.filter(({ to }) => !isAllowed(to)), []);
    }
  });
});
