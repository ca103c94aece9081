import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, it } from "node:test";
import { parse } from "yaml";
import { isFile, kitPath } from "../src/host/paths.ts";
import {
  BUMP,
  gradeClass,
  gradesIn,
  QUICK,
  SOLUTION,
  STUB,
  textsIn,
  within,
  zipOf,
} from "./support/classes.ts";
import { assertRefused, edited, kitText, scratch, task } from "./support/cli.ts";
import { HEAPLAB, onLinux, run, start, until } from "./support/processes.ts";

const SMALL = { "ann.ts": SOLUTION, "bob.ts": BUMP, "cy.ts": STUB, "di.pdf": "" };
const STALLS = BUMP.replace("if (size === 0)", `/(a+)+b/.test("a".repeat(60)); if (size === 0)`);

const PATIENT = "version: 1\nlimits: { callSeconds: 9999, checkSeconds: 9999 }";

/** Starts to grade `class` under course.yaml. It cannot end while a hand-in STALLS. */
const startGrading = (path: string, out: string, jobs: number) => {
  const flags = ["--out", out, "--course=course.yaml", `--jobs=${jobs}`, ...QUICK];
  const child = start(path, "grade", "lab3", "class", ...flags);
  const sandboxes = (count: number) =>
    until(() => {
      const ids = run("pgrep", ["-P", String(child.pid)]).stdout.match(/\d+/g) ?? [];
      return ids.length >= count && ids.map(Number);
    });
  const graded = (name: string) => until(() => isFile(join(path, out, `students/${name}.json`)));
  return { child, finished: child.output(), sandboxes, graded };
};

const resultsIn = (path: string) =>
  Object.fromEntries(Object.entries(textsIn(path)).filter(([name]) => !name.startsWith(".cache")));

/** A copy of the kit that a test may change. */
const kitCopy = () => {
  const kit = scratch();
  for (const name of ["deno.json", "deno.lock", "mod.ts", "src", "traces", "labs/lab3"]) {
    cpSync(kitPath(name), join(kit.path, name), { recursive: true });
  }
  return kit;
};

describe("grade, run again", () => {
  it("runs only what changed: file, seed, options, limits, lab or kit", async () => {
    using kit = kitCopy();
    using folder = scratch({
      "class/ann.ts": BUMP,
      "class/bob.ts": STUB,
      "limits.yaml": "version: 1\nlimits: { callWork: 99999 }",
    });
    const effort = async (...flags: string[]) => {
      const args = ["grade", "lab3", "class", "--out", "class/out", "--only", "first-block"];
      const ran = await task([...args, "--json", ...flags], folder.path, {}, kit.path);
      assert.equal(ran.code, 0, ran.stderr);
      const results = JSON.parse(ran.stdout);
      return [results.ran, results.reused];
    };
    assert.deepEqual(await effort(), [2, 0]);
    kit.write("labs/lab3/allocator.ts", BUMP);
    folder.write("class/bob.ts", `${STUB}// soon`);
    assert.deepEqual(await effort(), [1, 1]);

    Deno.removeSync(join(folder.path, "class/bob.ts"));
    assert.deepEqual(await effort("--due", "2027-03-01"), [0, 1]);
    assert.ok(!isFile(join(folder.path, "class/out/students/bob.json")));
    for (const flags of [["--seed", "2"], ["--set", "minGrowth=9"], ["--course", "limits.yaml"]]) {
      assert.deepEqual(await effort(...flags), [1, 0]);
    }
    for (const file of ["labs/lab3/lab.ts", "src/machine/layout.ts"]) {
      kit.write(file, `${kit.read(file)}// changed\n`);
      assert.deepEqual(await effort(), [1, 0]);
    }
    for (const name of Object.keys(textsIn(join(folder.path, "class/out/.cache")))) {
      folder.write(`class/out/.cache/${name}`, '{"schema":1,"ma');
    }
    assert.deepEqual(await effort(), [1, 0]);
  });

  it("ends with the same files after being killed again and again", async () => {
    const sources = { "a.ts": STUB, "b.ts": BUMP, "c.ts": `${BUMP}//`, "z.ts": `${STUB}//` };
    using folder = scratch({ ...within("class", sources), "course.yaml": PATIENT });
    await gradeClass(folder, "class", "--course=course.yaml");
    folder.write("class/z.ts", STALLS);
    for (const name of ["a", "c"]) {
      const { child, finished, graded } = startGrading(folder.path, "again", 1);
      await graded(name);
      child.kill("SIGKILL");
      await finished;
    }
    folder.write("class/z.ts", sources["z.ts"]);
    folder.write("again/students/z.html.77.partial", "<!doc");
    const { stdout } = await startGrading(folder.path, "again", 1).finished;
    assert.match(new TextDecoder().decode(stdout), /1 run, 3 unchanged/);
    assert.deepEqual(resultsIn(join(folder.path, "again")), resultsIn(join(folder.path, "out")));
  });
});

describe("grade, when things go wrong", () => {
  it("leaves no child and no unfinished grade behind on Ctrl-C", onLinux, async () => {
    using folder = scratch({ "class/ann.pdf": "", "class/bob.ts": STALLS, "course.yaml": PATIENT });
    const { child, finished, graded, sandboxes } = startGrading(folder.path, "out", 1);
    await graded("ann");
    const [sandbox] = await sandboxes(1);
    child.kill("SIGINT");
    const { code, stderr } = await finished;
    assert.equal(code, 130);
    assert.match(new TextDecoder().decode(stderr), /Interrupted. The same command resumes/);
    await until(() => !/^[^Z]/.test(run("ps", ["-o", "state=", "-p", String(sandbox)]).stdout));
    const left = Object.keys(textsIn(join(folder.path, "out")));
    assert.deepEqual(left.filter((name) => !name.includes("ann")), [".cache/.gitignore"]);
  });

  it("runs a hand-in again alone if its sandbox was killed beside others", onLinux, async () => {
    const stalling = { "ann/allocator.ts": STALLS, "bob/allocator.ts": `${STALLS}//` };
    using folder = scratch({ ...within("class", stalling), "course.yaml": PATIENT });
    const { finished, sandboxes } = startGrading(folder.path, "out", 2);
    const ids = await sandboxes(2);
    for (const name of Object.keys(stalling)) folder.write(`class/${name}`, SOLUTION);
    for (const id of ids) Deno.kill(id, "SIGKILL");
    assert.equal((await finished).code, 0);
    assert.deepEqual(gradesIn(join(folder.path, "out")).rows.map(({ score }) => score), ["4", "4"]);
  });

  it("takes a sandbox that was killed for an error, and not for a zero", onLinux, async () => {
    using folder = scratch({ "class/ann.ts": STALLS, "course.yaml": PATIENT });
    const { finished, sandboxes } = startGrading(folder.path, "out", 1);
    Deno.kill((await sandboxes(1))[0], "SIGKILL");
    assert.equal((await finished).code, 1);
    assert.deepEqual(gradesIn(join(folder.path, "out")).brief, [
      ["ann", "", "", "error: the sandbox failed; grade again"],
    ]);
    assert.deepEqual(Object.keys(textsIn(join(folder.path, "out/.cache"))), [".gitignore"]);
  });

  it("keeps the other points at a limit, lists the row, and never caches it", async () => {
    const hoard = "const hog = []; while (size === 0) hog.push(new Uint8Array(2 ** 24).fill(1));";
    const hog = SOLUTION.replace(/function malloc\(size.*/, `$& ${hoard}`);
    using folder = scratch({ "class/ann.ts": hog });
    for (let round = 0; round < 2; round++) {
      const { of, stdout } = await gradeClass(folder, "class");
      assert.equal(of("ann").score, "2");
      assert.match(stdout, /1 run, 0 unchanged.*To look at.*ann +timed-out: .*t3.first/s);
    }
  });

  it("gives no score where the kit fails, and grades the others", async () => {
    using kit = kitCopy();
    kit.write(
      "labs/lab3/lab.ts",
      edited(kit.read("labs/lab3/lab.ts"), [
        "  summary: (metricsOf) => (",
        `  summary: (metricsOf) => metricsOf("t2/first") ? JSON.parse("oops") : (`,
      ]),
    );
    using folder = scratch(within("class", { "ann.ts": SOLUTION, "bob.ts": BUMP }));
    const args = ["grade", "lab3", "class", "--out", "out", ...QUICK];
    const { code, stderr } = await task(args, folder.path, {}, kit.path);
    assert.equal(code, 1);
    assert.match(stderr, /ann has no grade: kit bug: .*oops/);
    assert.deepEqual(gradesIn(join(folder.path, "out")).brief, [
      ["ann", "", "", "error: the kit failed; grade again"],
      ["bob", "", "2", "graded"],
    ]);
  });

  it(
    "stops in one line when a write fails half-way, and keeps the old results",
    onLinux,
    async () => {
      using folder = scratch(within("class", SMALL));
      await gradeClass(folder, "class");
      const before = textsIn(join(folder.path, "out"));
      // A limit on the size of files fails a write just as a full disk does, and needs no root.
      const script = `trap "" XFSZ; ulimit -f 2; exec "$@"`;
      const args = ["grade", "lab3", "class", "--out", "out", "--only", "first-block"];
      const ran = run("sh", ["-c", script, "sh", Deno.execPath(), ...HEAPLAB, ...args], {
        cwd: folder.path,
        env: { INIT_CWD: folder.path },
      });
      assertRefused(ran, /Cannot write .*too large/);
      const after = textsIn(join(folder.path, "out"));
      for (const [name, text] of Object.entries(before)) assert.equal(after[name], text, name);
    },
  );

  it("refuses a read-only folder before it grades", onLinux, async () => {
    using folder = scratch(within("class", SMALL));
    // Unlike a folder's mode, this stops root too.
    const ran = await task(["grade", "lab3", "class", "--out", "/proc/grades"], folder.path);
    assertRefused(ran, /Cannot write .proc.grades/);
  });

  it("finishes when nobody reads its output", async () => {
    using folder = scratch({ "class/di.pdf": "" });
    const child = start(folder.path, "grade", "lab3", "class", "--out", "out");
    await Promise.all([child.stdout.cancel(), child.stderr.cancel()]);
    assert.equal((await child.status).code, 0);
    assert.equal(gradesIn(join(folder.path, "out")).rows.length, 1);
  });
});

describe("--shard and merge", () => {
  it("give the files of one run, and refuse shards that are missing, doubled or unlike", async () => {
    using folder = scratch(within("class", SMALL));
    const shard = (part: string, out: string, ...flags: string[]) =>
      task(
        ["grade", "lab3", "class", "--shard", part, "--out", out, ...QUICK, ...flags],
        folder.path,
      );
    const merge = (...paths: string[]) => task(["merge", ...paths, "--out", "all"], folder.path);
    await gradeClass(folder, "class");
    await shard("1/3", "parts/a");
    await shard("3/3", "parts/b");
    assertRefused(await merge("parts"), /2 of 3 shards.*--shard 2\/3/);
    await shard("2/3", "other", "--seed", "2");
    assertRefused(await merge("parts", "other"), /not of one run/);
    await shard("2/3", "other");
    assertRefused(await merge("parts", "other", "parts/a"), /1\/3 is there twice/);
    assertRefused(await merge("class"), /holds no finished shard/);
    assert.equal((await merge("other", "parts")).code, 0);
    assert.deepEqual(resultsIn(join(folder.path, "all")), resultsIn(join(folder.path, "out")));
    folder.write("other/students/bob.json", "{");
    assertRefused(await merge("other", "parts"), /bob.json is missing or damaged/);
  });

  it("work as the Slurm and the CI example use them", onLinux, async () => {
    using kit = kitCopy();
    kit.write("submissions.zip", await zipOf({ "ann.ts": BUMP, "di.pdf": "" }));
    kit.write("course.yaml", "version: 1\nlabs: { lab3: { only: first-block } }");
    const sbatch = kit.write(
      "bin/sbatch",
      `#!/bin/sh
      last=1
      for word; do case $word in --array=1-*) last=\${word##*-};; esac; done
      for id in $(seq $last); do
        SLURM_ARRAY_TASK_ID=$id SLURM_CPUS_PER_TASK=1 sh -c "$word" >&2 || exit 1
      done
      echo 42`,
    );
    Deno.chmodSync(sbatch, 0o755);
    const PATH = [dirname(sbatch), dirname(Deno.execPath()), Deno.env.get("PATH")].join(":");
    const workflow = parse(kitText("docs/examples/grade-matrix.yml"));
    const command = (job: string): string =>
      workflow.jobs[job].steps.find((step: { run?: string }) => step.run).run;
    const shards: number[] = workflow.jobs.grade.strategy.matrix.shard;
    const matrix = shards.map((shard) =>
      command("grade").replaceAll("${{ matrix.shard }}", String(shard))
        .replace("${{ strategy.job-total }}", String(shards.length))
    );
    const slurm = kitText("docs/examples/grade-slurm.sh");
    for (const script of [slurm, [...matrix, command("merge")].join("\n")]) {
      const { code, stderr } = run("sh", ["-ec", script], {
        cwd: kit.path,
        env: { PATH, INIT_CWD: kit.path, GITHUB_STEP_SUMMARY: "job.md" },
      });
      assert.equal(code, 0, stderr);
      assert.deepEqual(gradesIn(join(kit.path, "grades")).rows.map(({ score }) => score), [
        "2",
        "0",
      ]);
      Deno.removeSync(join(kit.path, "grades"), { recursive: true });
    }
    assert.match(kit.read("job.md"), /^ {4}lab\d: 2 hand-ins/);
  });
});
