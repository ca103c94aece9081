import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { after, describe, it } from "node:test";
import { kitPath } from "../src/host/paths.ts";
import { lastExample } from "./support/assignment.ts";
import { assertRefused, edited, kitText, lineWith, scratch, task } from "./support/cli.ts";

const drive = (words: string) => task(["drive", ...words.split(" ")]);
const driven = async (words: string) => {
  const { code, stdout, stderr } = await drive(`${words} --json`);
  assert.equal(code, 0, stdout + stderr);
  return JSON.parse(stdout);
};
const countsOf = ({ phases }: { phases: Record<string, unknown>[] }) =>
  phases.map((phase) => [phase.liveBlocks, phase.liveBytes, phase.allocations, phase.frees]);

const DEFAULT_COUNTS = [[1000, 506_108, 1000, 0], [388, 200_860, 49_694, 50_306], [0, 0, 0, 388]];

describe("the kit's drivers", () => {
  it("equilibrium makes the calls of the original program, and leaks nothing", async () => {
    const result = await driven("lab2 equilibrium -c --solution");
    assert.deepEqual(countsOf(result), DEFAULT_COUNTS);
    assert.equal(result.phases[2].stats.count, 1);
    assert.match(result.output.at(-1).text, /no leaks are possible/);
  });

  it("equilibrium makes the same calls on the system's malloc", async () => {
    assert.deepEqual(countsOf(await driven("lab2 equilibrium -d")), DEFAULT_COUNTS);
  });

  it("equilibrium obeys its flags", async () => {
    const result = await driven("lab2 equilibrium --solution -f best -w 3 -t 0 -a 10 -r 0 -v -s 5");
    assert.deepEqual(countsOf(result), [[3, 120, 3, 0], [3, 120, 0, 0], [0, 0, 0, 3]]);
    assert.deepEqual([result.options, result.args.seed], [{ fit: 1, coalesce: 0 }, 5]);
    assert.equal(result.phases[2].list.length, 5);
    const usual = await driven("lab2 equilibrium --solution -w 1 -t 0 --seed 9 --set coalesce=1");
    assert.deepEqual([usual.options, usual.args.seed], [{ fit: 0, coalesce: 1 }, 9]);
  });

  it("unit prints the list at each step, and empties it after three blocks", async () => {
    const { steps } = await driven("lab2 unit 1 --solution");
    const counts = steps.map(({ stats }: { stats: { count: number } }) => stats.count);
    assert.deepEqual(counts, [1, 1, 0, 1, 2, 3, 4, 5]);
    const { stdout } = await drive("lab2 unit 0 --solution");
    assert.match(stdout, /address +size +end +next\n/);
    assert.match(stdout, /hello, free list[^]*no leaks are possible/);
  });

  it("random serves every request in a roomy arena, and fewer in a small one", async () => {
    const roomy = await driven("lab1 random 123 5000 100000 --solution");
    const small = await driven("lab1 random 123 5000 4096 --solution");
    assert.deepEqual([roomy.served, small.requests], [roomy.requests, roomy.requests]);
    assert.ok(Math.abs(roomy.requests - 4000) < 150 && small.served < 2000);
  });

  it("dump says in words what is free, unopened or full", async () => {
    const { stdout } = await drive("lab1 dump --solution");
    assert.match(stdout, /not open[^]*^free +0x10000 +4,096[^]*^allocated[^]*arena is full/m);
  });

  it("shows an allocator's fault at its line, with the shortest failing sequence", async () => {
    const source = edited(kitText("solutions/lab2/allocator.ts"), [
      "setUnits(taken, units);",
      "setUnits(taken, units); store(taken + units * UNIT + (units > 40 ? UNIT : -4), 0);",
    ]);
    using folder = scratch({ "mine.ts": source });
    const args = ["drive", "lab2", "equilibrium", "--file", "mine.ts", "--json"];
    const { code, stdout } = await task(args, folder.path);
    const { ok, failure } = JSON.parse(stdout);
    assert.deepEqual([code, ok, failure.location.line], [1, false, lineWith(source, "units > 40")]);
    assert.ok(failure.repro.length <= 2, failure.repro);
  });

  it("shows a driver's own help", async () => {
    const { code, stdout } = await drive("lab2 equilibrium -h");
    assert.equal(code, 0);
    assert.match(stdout, /-t, --trials <n> .*100000[^]*Examples:/);
  });

  for (
    const [words, cause] of Object.entries({
      "lab2": /drivers of lab2 are .*equilibrium, .*unit/,
      "lab2 ../lab": /Unknown driver/,
      "lab2 unit": /missing required argument/,
      "lab2 unit -- 0 --solution": /before a lone --/,
      "lab2 unit 2": /from 0 to 1/,
      "lab2 unit 0 1": /too many arguments/,
      "lab2 equilibrium -f worst": /first, best/,
      "lab2 equilibrium -r -1": /--range.* from 0/,
      "lab2 equilibrium -a 5 -r 5": /-a 5 minus -r 5 must be 1 or more/,
      "lab2 equilibrium --trails 5": /unknown option '--trails'/,
      "lab1 random 1 1e3 4096": /whole number/,
    })
  ) it(`refuses ${words} in one line`, async () => assertRefused(await drive(words), cause));
});

describe("a student's driver", () => {
  const kit = scratch();
  after(() => kit[Symbol.dispose]());
  for (const part of ["deno.json", "deno.lock", "mod.ts", "src", "labs", "solutions", "traces"]) {
    cpSync(kitPath(part), join(kit.path, part), { recursive: true });
  }
  const added = (lab: string, source: string, ...words: string[]) => {
    kit.write(`labs/${lab}/drivers/mine.ts`, source);
    return task(["drive", lab, "mine", "--solution", ...words], kit.path, {}, kit.path);
  };
  const running = (body: string) => `export default {\n  run({ newHeap }) {\n${body}\n  },\n};\n`;

  it("runs as the assignments and the manual show it", async () => {
    const shown = [
      [await added("lab1", lastExample("labs/lab1/README.md")), /^free +0x10000 +112/m],
      [await added("lab2", lastExample("labs/lab2/README.md")), /Heap: 1 page,/],
      [await added("lab2", lastExample("docs/traces.md"), "100", "-s", "24"), /^29\.3% of the/],
    ] as const;
    for (const [{ code, stdout, stderr }, wanted] of shown) {
      assert.equal(code, 0, stdout + stderr);
      assert.match(stdout, wanted);
    }
  });

  it("keeps a flag of its own named align, and else hears --align", async () => {
    const own = `export default {
      flags: { align: { about: "", range: [1, 9] } },
      run: ({ args, newHeap }) => ({ got: args.align, at: newHeap().allocate(8).address }),
    };`;
    const { got, ok } = JSON.parse((await added("lab4", own, "--align", "3", "--json")).stdout);
    assert.deepEqual([got, ok], [3, true]);
    const plain = await added("lab2", running("newHeap().allocate(8);"), "--align", "4096");
    assert.match(plain.stdout, /not a multiple of 4,?096/);
  });

  it("may print by any means, and stays text", async () => {
    const source = 'console.log("top");\n' + running(
      'console.error("a", { b: 1 }, "\\x1b[2J");\n' +
        'Deno.stdout.writeSync(new TextEncoder().encode("raw\\n"));\n' +
        'process.stdout.write("node\\n");',
    );
    const { code, stdout } = await added("lab2", source);
    assert.deepEqual([code, stdout], [0, "top\na { b: 1 } \\u001b[2J\nraw\nnode\n"]);
  });

  it("fails at its own line when it throws, or frees a block twice", async () => {
    const twice = "const heap = newHeap(), block = heap.allocate(8);\nheap.release(block);\n" +
      "heap.release(block);";
    const { code, stdout } = await added("lab2", running(twice));
    assert.equal(code, 1);
    assert.match(stdout, /driver threw TypeError: Block #0 is not live[^]*drivers.mine\.ts:5\n/);
  });

  it("can neither read files nor exit", async () => {
    const reading = await added("lab2", running('Deno.readTextFileSync("deno.json");'));
    const exiting = await added("lab2", running("Deno.exit(0);"));
    assert.deepEqual([reading.code, exiting.code], [1, 1]);
    assert.match(reading.stdout + exiting.stdout, /Requires read access[^]*cannot exit/);
  });

  for (
    const [what, source, cause] of [
      ["does not parse", running("const = 1;"), /mine\.ts, line 3: /],
      ["imports nothing real", 'import "../absent.ts";\nexport default {};', /absent\.ts/],
      ["throws as it loads", '\nthrow new Error("early");\nexport default {};', /line 2: .*early/],
      ["has no default export", "", /no default export/],
      ["has no run", "export default 7;", /is not a driver/],
      ["misspells an option", running("newHeap({ options: { merge: 1 } });"), /option "merge"/],
      ["is async", "export default { async run() {} };", /must not be async/],
      ["has a bad range", "export default { flags: { n: { range: 5 } }, run() {} };", /range/],
      ["takes a usual flag", "export default { flags: { json: {} }, run() {} };", /--json/],
    ] as const
  ) {
    it(`is refused in one line if it ${what}`, async () =>
      assertRefused(await added("lab2", source), cause));
  }
});
