import assert from "node:assert/strict";
import { posix } from "node:path";
import { describe, it } from "node:test";
import { transform } from "sucrase";
import { labNames } from "../mod.ts";
import { kitPath } from "../src/host/paths.ts";
import { pathsBelow } from "../src/packaging/handout/kit_files.ts";
import { kitText } from "./support/cli.ts";

/** The folders of src/. Each may import only those before it. */
const ORDER = [
  "machine",
  "base",
  "workload",
  "compiler",
  "sandbox",
  "grading",
  "replay",
  "system",
  "traces",
  "drivers",
  "report",
  "malloc_labs",
  "library",
  "viewer",
  "classroom",
  "cli",
];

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
