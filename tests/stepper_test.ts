import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { findLab } from "../mod.ts";
import { kitPath } from "../src/host/paths.ts";
import { readSubmission } from "../src/host/read_submission.ts";
import { DEFAULT_LIMITS as limits } from "../src/languages/limits.ts";
import { EVERY_POINT, type Visitor } from "../src/languages/stepper.ts";
import type { Submission } from "../src/languages/submission.ts";
import { loadProgram } from "../src/sandbox/load.ts";
import { openHeap } from "../src/scenario/session.ts";

const lab = await findLab("lab4");

const load = async (submission: Submission) => {
  const program = await loadProgram(submission, limits, lab.url);
  const stepper = program.stepper({});
  const heapOf = (instantiate = stepper.instantiate) =>
    openHeap({ program: { ...program, instantiate }, lab, limits, options: {} });
  return { program, stepper, heapOf };
};

const ODD_SYNTAX = `
export function init() { return 0 }
class Counter { #n = 1; get next() { return this.#n++ } }
function* upTo(n: number) { for (let i = 0; i < n; i++) yield i }
export function probe(x: number, { by = 2 } = {}) {
  let sum = 0
  outer: for (const i of upTo(x)) for (var j = 0;; j++) if (j > i) continue outer; else sum += j
  do sum++; while (sum % 7)
  switch (x) { case 4: let y = 3; sum += y; default: sum *= by }
  { const sum = 5; x = sum }
  try { throw new Counter() } catch (counter) { sum += counter.next } finally { sum += x }
  if (x) if (!x) sum = 0; else sum += [1, 2].map((each) => { return each * x })[1]
  return sum
}`;

describe("a build that stops between statements", () => {
  const solutions = [["allocator.ts", 32], ["mm.c", 32], ["mm.c", 64]] as const;
  for (const [name, bits] of solutions) {
    const solution = () => load({ ...readSubmission(kitPath("solutions/lab4", name)), bits });

    it(`places blocks and counts accesses as ${name} does on ${bits} bits`, async () => {
      const { program, stepper, heapOf } = await solution();
      let stops = 0;
      stepper.stopAt(EVERY_POINT, () => void stops++);
      const [plain, stepped] = [program.instantiate, stepper.instantiate].map((instantiate) => {
        const heap = heapOf(instantiate);
        const blocks = [24, 5000, 8, 300].map((size) => heap.allocate(size));
        for (const index of [0, 2, 1]) heap.release(blocks[index]);
        return [heap.resize(blocks[3], 900)!.address, heap.accesses];
      });
      assert.deepEqual(stepped, plain);
      assert.ok(stops > 50);
    });

    it(`reads and sets the locals of ${name} on ${bits} bits`, async () => {
      const { stepper, heapOf } = await solution();
      const point = stepper.points.findIndex((each) => /^(mm_)?malloc$/.test(each.function!));
      const seen: number[] = [];
      const visitor: Visitor = (_, [size]) => seen.push(size) === 1 ? [0, 1000] : undefined;
      stepper.stopAt(point, visitor);
      const heap = heapOf();
      const [first, second] = [heap.allocate(8), heap.allocate(16)];
      assert.deepEqual([stepper.points[point].locals[0].name, seen], ["size", [8, 16]]);
      assert.ok(second.address - first.address > 1000);
    });
  }

  it("keeps the meaning of statements of every kind", async () => {
    const { program, stepper, heapOf } = await load({
      entry: "a.ts",
      files: { "a.ts": ODD_SYNTAX },
    });
    stepper.stopAt(EVERY_POINT, () => undefined);
    for (const instantiate of [program.instantiate, stepper.instantiate]) {
      assert.equal(heapOf(instantiate).call("probe", 4), 50);
    }
  });
});
