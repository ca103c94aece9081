// What a student might do to a copy, for measuring and testing the search for similar hand-ins.

import { glibcRand, shuffled } from "../../mod.ts";

const COMMENT = /\/\*[^]*?\*\/|\/\/.*/g;
const DECLARED =
  /(?:\b(?:const|let|function|define|size_t|char|void|int)[ *]+|[(,] ?(?=\w+:))(\w+)/g;
const KEYWORD = /^(const|char|void|int|size_t|function|struct)$/;

/** `source` with other names, other comments, another layout, and its functions in another order. */
export function disguised(source: string, seed: number): string {
  const random = glibcRand(seed);
  const bare = source.replace(COMMENT, "");
  const names = new Map(
    [...bare.matchAll(DECLARED)].filter(([, name]) => !KEYWORD.test(name))
      .map(([, name], index) => [name, `v${index}_${random() % 100}`]),
  );
  const parts = bare.replace(/\b\w+\b/g, (word) => names.get(word) ?? word).split(/(?<=^}\n)/m);
  return [parts[0], ...shuffled(parts.slice(1), random)].join("\n/* My own work. */\n")
    .replace(/^ +/gm, (indent) => "\t".repeat(indent.length / 2))
    .replace(/ \{$/gm, "\n{")
    .replace(/;$/gm, () => random() % 4 === 0 ? "; // and so on\n" : ";");
}

/** As {@linkcode disguised}, with an idle statement after one in six, and comparisons turned round. */
export function rewritten(source: string, seed: number): string {
  const random = glibcRand(seed);
  const padded = source.replace(COMMENT, "")
    .replace(/^ +.*;$/gm, (line) => random() % 6 === 0 ? `${line}\n  spare += 1;` : line)
    .replace(/\((\w+) ([!=]==?) (\w+)\)/g, "($3 $2 $1)")
    .replace(/\((\w+) < (\w+)\)/g, "($2 > $1)");
  return disguised(padded, seed);
}
