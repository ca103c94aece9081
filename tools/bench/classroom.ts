import { join } from "node:path";
import { writeWhole } from "../../src/host/write_file.ts";
import { lab3With } from "./labs.ts";
import { type Bench, type Cost, costOf, type Figure } from "./measure.ts";

const FIRST_LINE = "if (size === 0) return NULL;";
const BREAKAGES: readonly [from: string, to: string][] = [
  [FIRST_LINE, "while (true);"],
  ["coalesceWithNext(below);", "setNext(block, block);"],
  [FIRST_LINE, "const = ;"],
  ["Math.min(capacity, size)", "size"],
  [FIRST_LINE, "const hog = []; for (;;) hog.push(new Uint8Array(2 ** 24).fill(1));"],
];

/** Grades a class of distinct files, of which every tenth is broken or endless. */
function gradeClass(bench: Bench, size: number): Promise<Cost> {
  const folder = join(bench.scratch, `class-${size}`);
  for (let student = 0; student < size; student++) {
    const [from, to] = student % 10 === 0
      ? BREAKAGES[student / 10 % BREAKAGES.length]
      : [FIRST_LINE, FIRST_LINE];
    const source = `${lab3With(from, to)}\nexport const STUDENT = ${student};\n`;
    writeWhole(join(folder, `student-${student}`, "allocator.ts"), source);
  }
  return costOf(bench, ["grade", "lab3", folder, "--out", `${folder}-grades`]);
}

/** A class of 200, and its memory beside that of a class of 50. */
export async function* classroom(bench: Bench): AsyncIterable<Figure> {
  const what = "grade lab3, 200 hand-ins";
  const large = await gradeClass(bench, 200);
  yield { what, value: large.seconds, unit: "s", atMost: 180 };
  yield { what: `${what}, memory`, value: large.totalMiB, unit: "MiB", atMost: 1024 };
  const value = large.mainMiB / (await gradeClass(bench, 50)).mainMiB;
  yield { what: "the grader's own memory, 200 hand-ins over 50", value, unit: "×", atMost: 1.25 };
}
