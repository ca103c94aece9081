import { similarPairs, type Work } from "../../src/classroom/similarity/pairs.ts";
import { similarFiles } from "../../src/classroom/similarity/similar_files.ts";
import { kitPath } from "../../src/host/paths.ts";
import { namesIn } from "../../src/host/read_file.ts";
import { disguised, rewritten } from "./disguise.ts";
import type { Figure } from "./measure.ts";

const CLASS_SIZE = 1000;
const SHORTEST_DESIGN = 1000;

/** Every allocator that the kit has. They were written apart. */
function designs(): Work[] {
  return ["solutions", "tests/specimens"]
    .flatMap((top) => namesIn(kitPath(top)).map((folder) => `${top}/${folder}`))
    .filter((folder) => /\/(c|lab\d)$/.test(folder))
    .flatMap((folder) => namesIn(kitPath(folder)).map((name) => `${folder}/${name}`))
    .filter((path) => /\.(c|ts)$/.test(path))
    .map((path) => ({ id: path, files: { [path]: Deno.readTextFileSync(kitPath(path)) } }))
    .filter(({ id, files }) => files[id].length >= SHORTEST_DESIGN);
}

function copyOf({ id, files }: Work, disguise: typeof disguised, seed: number): Work {
  return { id: `${id}, copy ${seed}`, files: { [id]: disguise(files[id], seed) } };
}

/** How well disguised copies are found, and how long a large class takes. */
export function* similarity(): Iterable<Figure> {
  const originals = designs();
  for (const disguise of [disguised, rewritten]) {
    const copies = originals.map((work, index) => copyOf(work, disguise, index + 1));
    const found = similarPairs([...originals, ...copies], {})
      .filter(({ first, second }) => second.id.startsWith(`${first.id}, copy`));
    const what = `${disguise.name} copies that are missed, of ${copies.length}`;
    yield { what, value: 100 * (1 - found.length / copies.length), unit: "%", atMost: 5 };
  }
  const handIns = Array.from(
    { length: CLASS_SIZE },
    (_, index) => copyOf(originals[index % originals.length], rewritten, index + 1),
  );
  const started = performance.now();
  similarFiles("a class", handIns, {});
  const value = (performance.now() - started) / 1000;
  yield { what: `comparing ${CLASS_SIZE} hand-ins`, value, unit: "s", atMost: 60 };
}
