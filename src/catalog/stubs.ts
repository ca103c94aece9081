// A lab's stubs are written once, in the files that students edit. `deno task stubs` records them
// in a hidden file, from which they can be restored after any edit.

import { join } from "node:path";
import { decodeText, jsonText } from "../base/text.ts";
import { orRefuse } from "../host/file_problem.ts";
import { isFile, kitPath } from "../host/paths.ts";
import { namesIn } from "../host/read_file.ts";
import type { Lab } from "../manifest/lab.ts";

/** The text of each file that students fill in, as it is handed out, by its name. */
export type Stubs = ReadonlyMap<string, string>;

/** The name of the record in a lab's folder. */
export const STUB_RECORD = ".stubs.json";

/** A lab's untouched stubs. A lab without a record keeps them in files named `NAME.stub`. */
export function stubsOf(lab: Pick<Lab, "name">): Stubs {
  const folder = kitPath("labs", lab.name);
  const read = <Content>(name: string, parse: (text: string) => Content): Content =>
    orRefuse(
      `Cannot read labs/${lab.name}/${name}`,
      () => parse(decodeText(Deno.readFileSync(join(folder, name)))),
    );
  const names = namesIn(folder);
  if (names.includes(STUB_RECORD)) {
    const files: Record<string, string[]> = read(STUB_RECORD, (text) => JSON.parse(text).files);
    return new Map(Object.entries(files).map(([name, lines]) => [name, lines.join("\n")]));
  }
  return new Map(
    names.filter((name) => name.endsWith(".stub")).sort()
      .map((name) => [name.slice(0, -".stub".length), read(name, String)]),
  );
}

/** The text of the record of these stubs. */
export function stubRecord(stubs: Stubs): string {
  const files = Object.fromEntries([...stubs].map(([name, text]) => [name, text.split("\n")]));
  return jsonText({ version: 1, about: "Written by `deno task stubs`. Do not edit.", files });
}

/**
 * The file that the student fills in: allocator.ts, or in a kit handed out for C, the C file. In a
 * folder of their own, it is the one that they have begun.
 */
export function stubPath(lab: Lab, root: string = kitPath()): string {
  const paths = [...stubsOf(lab).keys()].map((name) => join(root, "labs", lab.name, name));
  const begun = root === kitPath() ? undefined : paths.find(isFile);
  return begun ?? paths[0] ?? join(root, "labs", lab.name, "allocator.ts");
}
