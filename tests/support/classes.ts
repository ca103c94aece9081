import assert from "node:assert/strict";
import { join } from "node:path";
import { Uint8ArrayReader, Uint8ArrayWriter, ZipWriter } from "@zip.js/zip.js";
import { parse } from "csv-parse/sync";
import { packTar } from "modern-tar";
import { gzipSync } from "node:zlib";
import { kitText, task } from "./cli.ts";

export type Files = Record<string, string | Uint8Array>;

export const SOLUTION = kitText("solutions/lab3/allocator.ts");
export const STUB = kitText("labs/lab3/allocator.ts");

/** Never frees: it passes t3/first, and fails t2/first. */
export const BUMP = `import { sbrk } from "heaplab/machine";
export function malloc(size: number) {
  if (size === 0) return 0;
  return sbrk(Math.ceil(size / 16) * 16);
}
export function free() {}
export function realloc() { return 0; }
`;

/** Two quick checks of 2 points: the solution earns 4, BUMP 2 and the stubs 0. */
export const QUICK = ["--only", "^t[23]/first"];

export const bytesOf = (content: string | Uint8Array) =>
  typeof content === "string" ? new TextEncoder().encode(content) : content;

/** A zip of `files`. `options` are zip.js's, for every entry or by name. */
export const zipOf = async (files: Files, options = {}, byName: Record<string, object> = {}) => {
  const writer = new ZipWriter(new Uint8ArrayWriter(), { useWebWorkers: false, ...options });
  for (const [name, content] of Object.entries(files)) {
    const reader = name.endsWith("/") ? undefined : new Uint8ArrayReader(bytesOf(content));
    await writer.add(name, reader, byName[name]);
  }
  return await writer.close();
};

/** A gzipped tar of `files`, and of symbolic `links` to their targets. */
export const tgzOf = async (files: Files, links: Record<string, string> = {}) =>
  gzipSync(
    await packTar([
      ...Object.entries(files).map(([name, content]) => ({
        header: { name, size: bytesOf(content).length },
        body: bytesOf(content),
      })),
      ...Object.entries(links).map(([name, linkname]) => ({
        header: { name, linkname, size: 0, type: "symlink" as const },
      })),
    ]),
  );

/** `files`, moved into a folder. */
export const within = (folder: string, files: Files): Files =>
  Object.fromEntries(Object.entries(files).map(([name, file]) => [`${folder}/${name}`, file]));

/** The rows of a grades.csv, and of one student in it. */
export const gradesIn = (path: string) => {
  const text = Deno.readTextFileSync(join(path, "grades.csv"));
  const rows = parse(text, { columns: true }) as Record<string, string>[];
  const of = (student: string) => {
    const found = rows.filter((row) => row.student === student);
    assert.equal(found.length, 1, `expected one row for ${student} in\n${text}`);
    return found[0];
  };
  return { text, rows, of, brief: rows.map((row) => [row.student, row.id, row.score, row.status]) };
};

/** Grades `path` for lab 3's quick checks into `out`, both inside `folder`. */
export const gradeClass = async (folder: { path: string }, path: string, ...flags: string[]) => {
  const ran = await task(["grade", "lab3", path, "--out", "out", ...QUICK, ...flags], folder.path);
  assert.equal(ran.code, 0, ran.stderr);
  return { ...ran, ...gradesIn(join(folder.path, "out")) };
};

/** The text of every file below `path`, by its path from there. */
export const textsIn = (path: string, prefix = ""): Record<string, string> =>
  Object.assign(
    {},
    ...[...Deno.readDirSync(path)].map(({ name, isDirectory }) =>
      isDirectory
        ? textsIn(join(path, name), `${prefix}${name}/`)
        : { [prefix + name]: Deno.readTextFileSync(join(path, name)) }
    ),
  );
