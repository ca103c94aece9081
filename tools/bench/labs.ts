import { join } from "node:path";
import { kitPath } from "../../src/host/paths.ts";
import { type Bench, costOf, type Figure, median, secondsOf, startTask } from "./measure.ts";

/** Lab 3's solution with one edit. Throws if the text to edit is gone. */
export function lab3With(from: string, to: string): string {
  const solution = Deno.readTextFileSync(kitPath("solutions", "lab3", "allocator.ts"));
  if (!solution.includes(from)) throw new Error(`Lab 3's solution no longer holds ${from}`);
  return solution.replace(from, to);
}

async function timed(bench: Bench, command: string, atMost: number, status = 0): Promise<Figure> {
  const value = await secondsOf(bench, command.split(" "), { status });
  return { what: command, value, unit: "s", atMost };
}

/** Grading one file. */
export async function* labs(bench: Bench): AsyncIterable<Figure> {
  const targets = { lab1: 1, lab2: 1, lab3: 1.5, lab4: 1.5, lab5: 1.5 };
  for (const [lab, atMost] of Object.entries(targets)) {
    yield await timed(bench, `${lab} --solution`, atMost);
  }
  yield { ...await timed(bench, "lab3", 0.5, 1), what: "lab3, the stubs" };
}

/** The two long drivers. */
export async function* drivers(bench: Bench): AsyncIterable<Figure> {
  yield await timed(bench, "drive lab1 random 123 1000000 100000 --solution", 3);
  yield await timed(bench, "drive lab2 equilibrium -c --solution", 2);
}

/** The full report. */
export async function* report(bench: Bench): AsyncIterable<Figure> {
  const what = "report lab3 --solution";
  const cost = await costOf(bench, [...what.split(" "), "--out", bench.scratch]);
  yield { what, value: cost.seconds, unit: "s", atMost: 90 };
  yield { what: `${what}, memory`, value: cost.totalMiB, unit: "MiB", atMost: 1024 };
}

/** A bug that shows only late in a long run, under every strategy. */
const lateBug = (): string =>
  lab3With("Math.min(capacity, size)", "size === 12_000 ? 8 : Math.min(capacity, size)");

/** A whole failing run, which bounds what shrinking adds to it. */
export async function* shrinking(bench: Bench): AsyncIterable<Figure> {
  const file = join(bench.scratch, "allocator.ts");
  Deno.writeTextFileSync(file, lateBug());
  const value = await secondsOf(bench, ["lab3", "--file", file], { status: 1 });
  yield { what: "lab3 with a late bug, shrinking included", value, unit: "s", atMost: 2 };
}

/** From a save to the verdict of a check. */
export async function* watch(bench: Bench): AsyncIterable<Figure> {
  const file = join(bench.scratch, "allocator.ts");
  const shortCopy = (bytes: number): string => lab3With("Math.min(capacity, size)", `${bytes}`);
  Deno.writeTextFileSync(file, shortCopy(0));
  const child = startTask(bench, ["lab3", "--watch", "--file", file]);
  const screen = child.stdout.pipeThrough(new TextDecoderStream()).getReader();
  const shown = async (text: string): Promise<void> => {
    for (let seen = ""; !seen.includes(text);) {
      const { value, done } = await screen.read();
      if (done) throw new Error(`--watch ended before it showed "${text}"`);
      seen += value;
    }
  };
  const times: number[] = [];
  await shown("lost byte 0 ");
  for (let run = 1; run <= bench.runs; run++) {
    // A student takes at least this long over an edit.
    await new Promise((resolve) => setTimeout(resolve, 3000));
    const started = performance.now();
    Deno.writeTextFileSync(file, shortCopy(run % 8));
    await shown(`lost byte ${run % 8} `);
    times.push((performance.now() - started) / 1000);
  }
  child.kill();
  await child.status;
  yield {
    what: "lab3 --watch, save to failure shown",
    value: median(times),
    unit: "s",
    atMost: 0.5,
  };
}
