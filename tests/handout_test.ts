import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { after, before, describe, it } from "node:test";
import { parse } from "yaml";
import { textsIn } from "./support/classes.ts";
import { assertRefused, kitText, scratch, task } from "./support/cli.ts";
import { copyKit, leaksIn, run, SEED, succeeded } from "./support/shipping.ts";

const COURSE = `version: 1
seed: ${SEED}
limits: { staticBytes: 4096 }
labs:
  lab3: { only: "^t[23]/first", points: { t2/first: 7.5 }, options: { minGrowth: 512 } }
  lab4: { only: reuse, points: { reuse: 9.5 } }
`;

describe("a handout", () => {
  const folder = scratch({ "course.yaml": COURSE });
  const at = (...path: string[]) => join(folder.path, ...path);
  const inKit = (kit: string, ...args: string[]) => task(args, at(kit), {}, at(kit));
  const verdict = async (kit: string, ...args: string[]) =>
    JSON.parse((await inKit(kit, ...args, "--json")).stdout);

  before(async () => {
    // An instructor's kit, after they have tried a lab in it.
    copyKit(at("teacher"));
    for (const name of ["allocator.ts", "allocator.saved-1.ts", "mine.ts", "notes/try.ts"]) {
      folder.write(`teacher/labs/lab3/${name}`, kitText("solutions/lab3/allocator.ts"));
    }
    folder.write("teacher/labs/lab4/mm.c", kitText("solutions/lab4/mm.c"));
    folder.write("teacher/labs/lab3/course.yaml", COURSE);
    const handout = async (...args: string[]) =>
      succeeded(await task(["handout", ...args], folder.path, {}, at("teacher")));
    await handout("ts", "--course", "course.yaml");
    await handout("c", "--language", "c", "--course", "course.yaml");
    await handout("one", "--labs", "lab5");
  });
  after(() => folder[Symbol.dispose]());

  it("is searched by a method that finds a few lines of any secret", () => {
    for (
      const path of [
        "solutions/lab4/mm.c",
        "solutions/lab1/answers.md",
        "tests/specimens/lab5/tagged_heap.ts",
      ]
    ) {
      const piece = kitText(path).split("\n").slice(-20).join("\n  ");
      assert.notDeepEqual(leaksIn({ piece }), [], path);
    }
  });

  for (const kit of ["ts", "c", "one"]) {
    it(`(${kit}) holds no solution, answer, specimen or seed`, () => {
      const texts = textsIn(at(kit));
      assert.deepEqual(leaksIn(texts), []);
      assert.doesNotMatch(texts["docs/traces.md"], /## The champion|--file solutions/);
      const unwanted = /^(solutions|tests|tools|reports|src\/classroom)\/|course\.yaml|mine|saved-/;
      assert.deepEqual(Object.keys(texts).filter((path) => unwanted.test(path)), []);
      assert.deepEqual(Object.keys(texts).filter((path) => texts[path].includes(`${SEED}`)), []);
    });

    it(`(${kit}) has no dead link, and its README names only its own tasks`, () => {
      const texts = textsIn(at(kit));
      for (const path of Object.keys(texts).filter((path) => path.endsWith(".md"))) {
        for (const [, target] of texts[path].matchAll(/\]\((?!https?:|#)([^)#\s]+)/g)) {
          assert.ok(existsSync(at(kit, dirname(path), target)), `${path} links to ${target}`);
        }
      }
      const { tasks } = JSON.parse(texts["deno.json"]);
      const named = [...texts["README.md"].matchAll(/deno task (\w+)/g)];
      assert.deepEqual(named.filter(([, name]) => !tasks[name]), []);
      assert.match(texts["README.md"], /\]\(docs\/student-guide\.md\)/);
      for (const name of ["test", "bench", "check", "grade"]) assert.equal(tasks[name], undefined);
    });
  }

  it("carries the course's rules as data, beside the kit's own source and pages", () => {
    const copied = Object.entries(textsIn(at("ts")))
      .filter(([path]) => /^(src|labs|docs)\/.*\.(ts|md)$/.test(path));
    assert.deepEqual(copied.filter(([path, text]) => text !== kitText(path)), []);
    const { version, points } = JSON.parse(folder.read("ts/labs/lab4/rules.json"));
    assert.deepEqual([version, points], [1, { reuse: 9.5 }]);
  });

  it("loads every command, and leaves its lock file alone", async () => {
    const help = succeeded(await inKit("ts", "heaplab", "--help"));
    const { heaplab: _, ...tasks } = JSON.parse(folder.read("ts/deno.json")).tasks;
    for (const name of Object.keys(tasks)) assert.match(help, new RegExp(`^  ${name} `, "m"));
    assert.doesNotMatch(help, /^ {2}(grade|handout) /m);
    assert.equal(folder.read("ts/deno.lock"), kitText("deno.lock"));
    assertRefused(await inKit("ts", "lab3", "--solution"), /no solution/);
  });

  for (
    const [kit, lab, file, chosen] of [["ts", "lab3", "allocator.ts", 512], ["c", "lab4", "mm.c"]]
  ) {
    it(`grades and resets ${file}, by the course's points and options`, async () => {
      const path = `${kit}/labs/${lab}/${file}`;
      const stub = kitText(`labs/${lab}/${file}`);
      assert.equal(folder.read(path), stub);
      assert.equal((await verdict(kit, lab)).score, 0);
      folder.write(path, kitText(`solutions/${lab}/${file}`));
      const { score, maxScore, seed, options } = await verdict(kit, lab);
      assert.deepEqual([score, maxScore, seed, options.minGrowth], [9.5, 9.5, 1, chosen]);
      Deno.removeSync(at(path));
      assertRefused(await inKit(kit, lab), new RegExp(`There is no .*${file}.*reset ${lab}`));
      succeeded(await inKit(kit, "reset", lab));
      assert.equal(folder.read(path), stub);
    });
  }

  it("in C has the labs that take C, no allocator.ts, and the course's limits", async () => {
    const paths = Object.keys(textsIn(at("c", "labs")));
    assert.deepEqual(paths.filter((path) => /allocator\.ts|^lab[12]/.test(path)), []);
    assert.match(folder.read("c/labs/lab4/README.md"), /mm\.c/);
    const big = folder.write(
      "big.c",
      `${kitText("solutions/lab4/mm.c")}\nchar table[2000];\n` +
        "char *peek(void) { return table; }\n",
    );
    assert.equal((await inKit("c", "lab4", "--file", big, "--only", "first-block")).code, 0);
    assert.equal((await task(["lab4", "--file", big, "--only", "first-block"])).code, 1);
  });

  it("of one lab keeps the assignment that it builds on, as text alone", async () => {
    const paths = Object.keys(textsIn(at("one", "labs"))).filter((path) => !/^lab5/.test(path));
    assert.deepEqual(paths, ["lab4/README.md"]);
    assert.deepEqual((await verdict("one", "list")).labs.map(({ lab }) => lab), ["lab5"]);
  });

  it("takes a preset with a course's traces, and the width of pointers", async () => {
    folder.write("reps/one.rep", kitText("tests/stored/v1/trace.rep"));
    const flags = ["--labs", "csapp", "--traces", "reps", "--bits", "64", "--define", "WIDE"];
    succeeded(await task(["handout", "own", ...flags], folder.path));
    const wide = '#ifndef WIDE\n#error narrow\n#endif\n_Static_assert(sizeof(long) == 8, "");\n';
    folder.write("own/mm.c", wide + kitText("solutions/lab4/mm.c"));
    const { checks, notes } = await verdict("own", "csapp");
    assert.equal(checks.find(({ name }) => name === "trace/one").status, "passed");
    assert.doesNotMatch(`${notes}`, /stand in/);
    assert.match(folder.read("own/README.md"), /Copy your course's `mm\.c`/);
  });

  it("can hold the workbench, with a workflow that publishes it", async () => {
    succeeded(await task(["handout", "web", "--labs", "lab1", "--site"], folder.path));
    assert.match(folder.read("web/site/index.html"), /<script/);
    const { steps } = parse(folder.read("web/.github/workflows/site.yml")).jobs.publish;
    assert.ok(steps.some((step) => step.with?.path === "site"));
  });

  it("has a workflow whose step grades, writes a summary and fails with the lab", async () => {
    const { strategy, steps } = parse(folder.read("one/.github/workflows/grade.yml")).jobs.grade;
    assert.deepEqual(strategy.matrix.lab, ["lab5"]);
    const PATH = `${dirname(Deno.execPath())}:${Deno.env.get("PATH")}`;
    const env = { LAB: "lab5", GITHUB_STEP_SUMMARY: at("summary.md"), PATH };
    const { code } = await run(at("one"), ["bash", "-ec", steps.at(-1).run], env);
    assert.equal(code, 1);
    assert.match(folder.read("summary.md"), /^ {4}Score: 0\/100$/m);
  });

  it("goes into a fresh clone, but never over work", async () => {
    using place = scratch({ "work/notes.txt": "mine", "clone/.git/HEAD": "ref" });
    const handout = (...args: string[]) => task(["handout", ...args], place.path);
    assertRefused(await handout("work"), /already holds notes\.txt/);
    assertRefused(await handout("work/notes.txt"), /Cannot write into/);
    assert.deepEqual(textsIn(join(place.path, "work")), { "notes.txt": "mine" });
    assertRefused(await handout("new", "--labs", "lab3,lab9"), /Unknown lab "lab9"/);
    assertRefused(await handout("new", "--labs", "lab1", "--language", "c"), /lab1 takes no C/);
    assertRefused(await handout("new", "--language", "rust"), /typescript or c/);
    assert.ok(!existsSync(join(place.path, "new")));
    const { labs } = JSON.parse(
      succeeded(await handout("clone", "--labs", "lab1", "lab2", "--json")),
    );
    assert.deepEqual(labs, ["lab1", "lab2"]);
  });
});
