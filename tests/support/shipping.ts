import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { kitPath } from "../../src/host/paths.ts";
import { textsIn } from "./classes.ts";
import type { Ran } from "./cli.ts";

export const SEED = 2718281828;

/** Runs any program to its end. */
export const run = async (cwd: string, [program, ...args]: string[], env = {}): Promise<Ran> => {
  const options = { args, cwd, env: { NO_COLOR: "1", ...env }, stdin: "null" } as const;
  const { code, stdout, stderr } = await new Deno.Command(program, options).output();
  const text = (bytes: Uint8Array) => new TextDecoder().decode(bytes);
  return { code, stdout: text(stdout), stderr: text(stderr) };
};

/** The stdout of a run that must have succeeded. */
export const succeeded = ({ code, stdout, stderr }: Ran) => {
  assert.equal(code, 0, stdout + stderr);
  return stdout;
};

/** Copies the kit as it stands, committed or not, but for its tests and tools. */
export const copyKit = (to: string) => {
  const files = [".gitignore", "LICENSE", "README.md", "deno.json", "deno.lock", "mod.ts"];
  const folders = [
    "bin",
    "docs",
    "labs",
    "presets",
    "reports/reference",
    "solutions",
    "src",
    "traces",
  ];
  for (const name of [...files, "package.json", ...folders]) {
    cpSync(kitPath(name), join(to, name), { recursive: true });
  }
  return to;
};

/** A specimen of lab 2 and the check of its statistics add up a list in the same words. */
const COMMONPLACE = ["const total = sizes.reduce((sum, size): number => sum + size, 0);"];

// A code frame in the manual has a number before each line.
const linesOf = (text: string) =>
  text.split("\n").map((line) => line.replace(/^[ >]*\d+ \|/, "").trim());
const squeezed = (text: string) => text.replace(/\s+/g, " ");

/**
 * Where `texts` give away a solution, an answer, a specimen or a reference report: three lines of
 * one in a row, or one long line. What a stub says already is no secret.
 */
export const leaksIn = (texts: Record<string, string>) => {
  const stubs = Object.entries(textsIn(kitPath("labs"))).filter(([path]) =>
    /^\w+\/(allocator\.ts|\w+\.c)$/.test(path)
  );
  const known = new Set([...stubs.flatMap(([, text]) => linesOf(text)), ...COMMONPLACE]);
  const piecesOf = (text: string) => {
    const lines = linesOf(text).filter((line) => line.length > 3 && !known.has(line)).map(squeezed);
    const triples = lines.slice(2).map((_, index) => lines.slice(index, index + 3).join("\n"));
    const isTelling = (line: string) => line.length >= 70 && !/^import|^[|: -]*$/.test(line);
    return [...lines.filter(isTelling), ...triples.filter(({ length }) => length >= 70)];
  };
  const reports = Object.entries(textsIn(kitPath("reports/reference"), "reports/"));
  const secrets = new Map(
    [
      ...Object.entries(textsIn(kitPath("solutions"), "solutions/")),
      ...Object.entries(textsIn(kitPath("tests/specimens"), "specimens/")),
      ...reports.filter(([path]) => path.endsWith("report.csv")),
    ].flatMap(([path, text]) => piecesOf(text).map((piece) => [piece, path])),
  );
  return Object.entries(texts).flatMap(([path, text]) =>
    piecesOf(text).filter((piece) => secrets.has(piece))
      .map((piece) => `${path} has, of ${secrets.get(piece)}: ${piece}`)
  );
};
