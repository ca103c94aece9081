// Sound allocators, and each of them with one statement left out.

import { basename } from "node:path";
import { labNames } from "../../src/catalog/labs.ts";
import { kitPath } from "../../src/host/paths.ts";
import { namesIn } from "../../src/host/read_file.ts";
import { readSubmission } from "../../src/host/read_submission.ts";
import { isC, type Submission } from "../../src/languages/submission.ts";
import { mutantsOf } from "../mutate/mutants.ts";

/** The sets that are measured apart. No rule is tuned on `held-out`. */
export const SETS = ["tuning", "held-out", "solutions", "c"] as const;

/** A sound allocator. */
export interface Sound {
  readonly lab: string;
  readonly path: string;
  readonly set: (typeof SETS)[number];
}

/** A sound allocator with one statement left out, or changed. */
export interface Slip {
  readonly submission: Submission;
  readonly file: string;
  readonly line: number;
  readonly statement: string;
  /** A store or a setter; an assignment to a variable; a call of a longer helper; or no omission. */
  readonly kind: "store" | "update" | "call" | "change";
}

/** Each lab's sound specimens, of which the last by name is held out, and its solutions. */
export function soundAllocators(): Sound[] {
  return labNames().flatMap((lab) => {
    const filesIn = (pattern: RegExp, ...folder: string[]): string[] =>
      namesIn(kitPath(...folder, lab)).filter((name) => pattern.test(name)).sort()
        .map((name) => kitPath(...folder, lab, name));
    const specimens = filesIn(/^sound_.*\.ts$/, "tests", "specimens");
    return [
      ...specimens.map((path): Sound => (
        { lab, path, set: path === specimens.at(-1) ? "held-out" : "tuning" }
      )),
      ...filesIn(/^allocator\.ts$|\.c$/, "solutions")
        .map((path): Sound => ({ lab, path, set: isC(path) ? "c" : "solutions" })),
    ];
  });
}

/** Every slip in an allocator's files, but for those in `seen`, to which its files are added. */
export function slipsOf({ path }: Sound, seen: Set<string> = new Set()): Slip[] {
  const { entry, files } = readSubmission(path);
  return Object.entries(files).filter(([, source]) => !seen.has(source) && seen.add(source))
    .flatMap(([file, sound]) =>
      (isC(basename(path)) ? dropsInC : dropsInTypeScript)(sound).map(({ source, ...drop }) => ({
        ...drop,
        file,
        kind: kindOf(drop.statement, sound),
        submission: { entry, files: { ...files, [file]: source } },
      }))
    );
}

/** The entry of an allocator in TypeScript, with one operator, comparison or constant changed. */
export function changesOf({ path }: Sound): Slip[] {
  const { entry, files } = readSubmission(path);
  return (isC(path) ? [] : mutantsOf(files[entry])).filter(({ key }) => !key.includes(": drop "))
    .map(({ key, line, source }) => ({
      file: entry,
      line,
      statement: key,
      kind: "change",
      submission: { entry, files: { ...files, [entry]: source } },
    }));
}

interface Drop {
  readonly line: number;
  readonly statement: string;
  readonly source: string;
}

function dropsInTypeScript(sound: string): Drop[] {
  return mutantsOf(sound).flatMap(({ key, line, source }) => {
    const statement = /: drop (?!if |yield)(.*)/.exec(key)?.[1];
    return statement ? [{ line, statement, source }] : [];
  });
}

// An indented assignment or call that ends its line, alone or after a condition.
const C_STATEMENT =
  /^(\s+(?:(?:if|while|for) \(.*\) |else )?)(\w+\(.*\)|(?:[\w*][^\s;]*|\*[^=;]*) [-+|&]?= .*);$/;

function dropsInC(sound: string): Drop[] {
  const lines = sound.split("\n");
  return lines.flatMap((text, index) => {
    const [, start, statement] = C_STATEMENT.exec(text) ?? [];
    if (!statement) return [];
    return [{ line: index + 1, statement, source: lines.with(index, `${start}{}`).join("\n") }];
  });
}

function kindOf(statement: string, source: string): Slip["kind"] {
  const name = /^([\w.]+)\(/.exec(statement)?.[1];
  if (!name) return /^\*|^[^=]*(->|\w\[)[^=]* [-+|&]?= /.test(statement) ? "store" : "update";
  const isSetter = new RegExp(`const ${name} = .*=>\\s+store\\(`).test(source);
  return isSetter || /^(store|mem(cpy|move|set))/.test(name) ? "store" : "call";
}
