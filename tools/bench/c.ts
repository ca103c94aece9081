import { join } from "node:path";
import { kitPath } from "../../src/host/paths.ts";
import { type Bench, type Figure, secondsOf } from "./measure.ts";

/** A C file that changes before every run, so that the cache of compiled files never has it. */
export async function* c(bench: Bench): AsyncIterable<Figure> {
  const solution = Deno.readTextFileSync(kitPath("solutions", "lab4", "mm.c"));
  const file = join(bench.scratch, "mm.c");
  const beforeEach = (): void =>
    Deno.writeTextFileSync(file, `${solution}// ${crypto.randomUUID()}\n`);
  const value = await secondsOf(bench, ["lab4", "--file", file], { beforeEach });
  yield { what: "lab4, a changed mm.c", value, unit: "s", atMost: 2.5 };
}
