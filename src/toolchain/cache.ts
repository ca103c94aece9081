import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { kitPath } from "../host/paths.ts";
import { writeWhole } from "../host/write_file.ts";

const VERSION = 2;
const COMPILER_FOLDERS = ["languages/c", "toolchain", "machine"].map((name) =>
  kitPath("src", name)
);
const MAX_ENTRIES = 1000;
const ENTRY = /^[0-9a-f]{64}\.(build|trusted)$/;
const DIGEST_BYTES = 32;

let compilerDigest: string | undefined;

/** The name of an entry. It covers `inputs`, and every file of the kit's compiler. */
export function cacheKey(inputs: unknown, kind: "build" | "trusted"): string {
  compilerDigest ??= digest(JSON.stringify(COMPILER_FOLDERS.map(filesUnder))).toString("hex");
  const facts = [VERSION, compilerDigest, Deno.version.v8, inputs];
  return `${digest(JSON.stringify(facts)).toString("hex")}.${kind}`;
}

/** The text of every file under `folder`, by relative path with forward slashes, sorted. */
export function filesUnder(folder: string): [path: string, text: string][] {
  return [...Deno.readDirSync(folder)]
    .sort((a, b) => a.name < b.name ? -1 : 1)
    .flatMap(({ name, isDirectory }): [string, string][] =>
      isDirectory
        ? filesUnder(join(folder, name)).map(([path, text]) => [`${name}/${path}`, text])
        : [[name, Deno.readTextFileSync(join(folder, name))]]
    );
}

/** What was stored under `key`, unless it is missing or damaged. */
export function readCached<Value>(key: string): Value | undefined {
  try {
    const bytes = Deno.readFileSync(join(cacheFolder(), key));
    const body = bytes.subarray(DIGEST_BYTES);
    return digest(body).equals(bytes.subarray(0, DIGEST_BYTES)) ? deserialize(body) : undefined;
  } catch {
    return undefined;
  }
}

/** Stores a value, and drops the oldest where there are too many. */
export function writeCached(key: string, value: unknown): void {
  const folder = cacheFolder();
  const body = serialize(value);
  try {
    writeWhole(join(folder, key), Buffer.concat([digest(body), body]));
    const names = [...Deno.readDirSync(folder)].map(({ name }) => name)
      .filter((name) => ENTRY.test(name));
    if (names.length <= MAX_ENTRIES) return;
    const newestFirst = names.map((name) => join(folder, name))
      .map((path) => ({ path, time: Number(Deno.statSync(path).mtime) }))
      .sort((a, b) => b.time - a.time);
    for (const { path } of newestFirst.slice(MAX_ENTRIES / 2)) Deno.removeSync(path);
  } catch {
    // Without a cache, the next run compiles again.
  }
}

function cacheFolder(): string {
  const variable = (name: string): string | undefined => Deno.env.get(name) || undefined;
  const home = variable("HOME");
  const caches = variable("XDG_CACHE_HOME") ?? variable("LOCALAPPDATA") ??
    (home && join(home, Deno.build.os === "darwin" ? "Library/Caches" : ".cache"));
  return variable("HEAPLAB_CACHE") ?? (caches ? join(caches, "heaplab") : kitPath(".heaplab", "c"));
}

function digest(data: string | Uint8Array): Buffer {
  return createHash("sha256").update(data).digest();
}
