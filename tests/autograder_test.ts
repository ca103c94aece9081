import assert from "node:assert/strict";
import { cpSync, existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { before, describe, it } from "node:test";
import { findLab } from "../mod.ts";
import { assignmentOf } from "../src/classroom/assignment.ts";
import { resultSoFar } from "../src/packaging/autograder/job.ts";
import { BUMP, type Files, SOLUTION, STUB, textsIn, zipOf } from "./support/classes.ts";
import { assertRefused, edited, kitText, scratch, task } from "./support/cli.ts";
import { leaksIn, run, SEED, succeeded } from "./support/shipping.ts";

const OTHER_SEED = 3141592653;
const COURSE = `version: 1
labs:
  lab3: { seed: ${SEED}, only: "^t[23]/first", points: { t2/first: 6 } }
  lab4: { seed: ${OTHER_SEED}, only: "^(performance|heap-walk)$" }
`;
const WITHOUT_DENO = "/usr/bin:/bin";
// A job has a cache of its own, and with this registry it can fetch nothing into it.
const OFFLINE = {
  PATH: `${dirname(Deno.execPath())}:${WITHOUT_DENO}`,
  NPM_CONFIG_REGISTRY: "file:///nowhere/",
};

const folder = scratch({ "course.yaml": COURSE });
const at = (...path: string[]) => join(folder.path, ...path);
addEventListener("unload", () => folder[Symbol.dispose]());

/** Builds a package, and unpacks it into `to`. */
const unpacked = async (
  to: string,
  platform: string,
  lab: string,
  out: string,
  ...flags: string[]
) => {
  const args = ["autograder", platform, lab, "--course", "course.yaml", "--out", out, ...flags];
  succeeded(await task(args, folder.path));
  Deno.mkdirSync(at(to), { recursive: true });
  const unpack = out.endsWith(".zip") ? ["unzip", "-q"] : ["tar", "-xf"];
  succeeded(await run(at(to), [...unpack, at(out)]));
};

const handIn = (to: string, files: Files) => {
  if (existsSync(at(to))) Deno.removeSync(at(to), { recursive: true });
  Deno.mkdirSync(at(to), { recursive: true });
  for (const [name, content] of Object.entries(files)) folder.write(`${to}/${name}`, content);
};

const noSecret = (text: string) => {
  assert.doesNotMatch(text, new RegExp(`${SEED}|${OTHER_SEED}`));
  return text;
};

describe("a Gradescope package", () => {
  const install = async (root: string, lab: string, ...flags: string[]) => {
    await unpacked(`${root}/source`, "gradescope", lab, `${root}.zip`, ...flags);
    cpSync(at(root, "source/run_autograder"), at(root, "run_autograder"));
  };
  const submit = async (root: string, files: Files, env = {}) => {
    handIn(`${root}/submission`, files);
    const all = { ...OFFLINE, AUTOGRADER: at(root), ...env };
    succeeded(await run(at(root), [at(root, "run_autograder")], all));
    return JSON.parse(noSecret(folder.read(`${root}/results/results.json`)));
  };
  before(() => install("gs", "lab3"));

  it("holds no solution, and no seed but its lab's, in one file", () => {
    const texts = textsIn(at("gs/source"));
    const own = Object.entries(texts).filter(([path]) => !path.includes("node_modules"));
    assert.deepEqual(leaksIn(Object.fromEntries(own)), []);
    const holding = (seed: number) => own.filter(([, text]) => text.includes(`${seed}`));
    assert.deepEqual(holding(SEED).map(([path]) => path), ["heaplab/job.json"]);
    assert.deepEqual(holding(OTHER_SEED), []);
  });

  it("grades by the course's points, with no network and an empty cache", async () => {
    const { score, tests, output_format, leaderboard } = await submit("gs", {
      "allocator.ts": BUMP,
    });
    assert.deepEqual([score, output_format, leaderboard], [2, "text", undefined]);
    assert.deepEqual(tests.map((test) => [test.name, test.score, test.max_score, test.status]), [
      ["first fit: first-block", 0, 0, "passed"],
      ["first fit: t3/first", 2, 2, "passed"],
      ["first fit: t2/first", 0, 6, "failed"],
    ]);
    assert.deepEqual(textsIn(at("gs/source/heaplab/.cache/deno/npm")), {});
  });

  it("finds the allocator in a zipped kit, and loads what only some files need", async () => {
    const kit = await zipOf({
      "kit/labs/lab3/allocator.ts": `${SOLUTION}\nenum Unused { A }\n`,
      "kit/labs/lab4/allocator.ts": BUMP,
    });
    assert.equal((await submit("gs", { "work.zip": kit })).score, 8);
  });

  it("shows the line of a fault, but nothing that the allocator printed", async () => {
    const teller = edited(BUMP, ["return sbrk(", "console.log(`SAW` + size);\n  return 4 + sbrk("]);
    const { tests } = await submit("gs", { "allocator.ts": teller });
    assert.match(tests[0].output, /align|multiple of 8/);
    assert.doesNotMatch(JSON.stringify(tests), /SAW\d/);
  });

  it("says why where there is no allocator", async () => {
    const { score, output } = await submit("gs", { "report.pdf": "%PDF" });
    assert.equal(score, 0);
    assert.match(output, /missing: no allocator\.ts or malloc\.c; found report\.pdf/);
  });

  it("leaves a result when Deno does not start, and then fails its setup", async () => {
    const broken = folder.write(
      "gs/source/heaplab/bin/deno",
      `#!/bin/sh\necho "deno ${Deno.version.deno} "\nexit 1`,
    );
    try {
      const { score, output } = await submit("gs", { "allocator.ts": SOLUTION });
      assert.equal(score, 0);
      assert.match(output, /not graded\n.*did not start/);
      const env = { ...OFFLINE, AUTOGRADER: at("gs") };
      const setup = await run(at("gs"), ["bash", "source/setup.sh"], env);
      assert.equal(setup.code, 1);
      assert.match(setup.stderr, /cannot grade in this image/);
    } finally {
      Deno.removeSync(broken);
    }
  });

  it("leaves a result that says so, when time runs out", async () => {
    folder.write("slow.yaml", `${COURSE}limits: { callSeconds: 999 }\n`);
    await install("slow", "lab3", "--course", "slow.yaml", "--timeout", "5");
    // Backtracking is not counted as work, so only the package's deadline ends it.
    const stall = `/^(a+)+$/.test("a".repeat(99) + "b");`;
    const endless = edited(BUMP, ["if (size === 0)", `${stall}\nif (size === 0)`]);
    const { score, output, tests } = await submit("slow", { "allocator.ts": endless });
    assert.equal(score, 0);
    assert.match(output, /timed-out.*time for grading ran out/);
    assert.match(tests.at(-1).output, /time/);
  });

  it("then keeps the points of the checks that ended, out of the language's maximum", async () => {
    const assignment = assignmentOf(await findLab("lab4"));
    const [{ name, group, points }] = assignment.checks;
    const passed = { name, group, status: "passed", score: points, maxScore: points };
    const result = resultSoFar(assignment, { entry: "mm.c", files: {} }, new Map([[name, passed]]));
    assert.deepEqual([result.status, result.score, result.maxScore], ["timed-out", 2, 87]);
  });

  it("installs Deno in its setup, grades C, and fills the leaderboard", async () => {
    await install("gs4", "lab4");
    const PATH = Deno.env.get("PATH")!.split(":").filter((path) => !existsSync(join(path, "deno")));
    const env = { AUTOGRADER: at("gs4"), PATH: PATH.join(":") };
    const log = succeeded(await run(at("gs4"), ["bash", "source/setup.sh"], env));
    assert.match(log, /grades allocator\.ts\n.*grades mm\.c/);
    const files = { "mm.c": kitText("solutions/lab4/mm.c") };
    const { score, output, leaderboard } = await submit("gs4", files, { PATH: WITHOUT_DENO });
    assert.equal(score, 33);
    assert.match(output, /30\/30\n.*counts as 33\/33/);
    const [total, utilization, work] = leaderboard;
    assert.deepEqual([total.value, utilization.order, work.order], [33, "desc", "asc"]);
    assert.ok(utilization.value > 75 && utilization.value < 100 && work.value > 1);
  });
});

describe("an Autolab package", () => {
  const submit = async (from: string, files: Files, env = {}) => {
    handIn("job", files);
    cpSync(at(from, "autograde.tar"), at("job/autograde.tar"));
    cpSync(at(from, "autograde-Makefile"), at("job/Makefile"));
    const ran = await run(folder.path, ["make", "-s", "-C", "job"], { ...OFFLINE, ...env });
    noSecret(ran.stdout + ran.stderr);
    return { text: ran.stdout, ...JSON.parse(succeeded(ran).trimEnd().split("\n").at(-1)!) };
  };

  it("ends its output with the scores, whatever is handed in", async () => {
    await unpacked("al", "autolab", "lab3", "al.tar.gz");
    assert.deepEqual((await submit("al", { "allocator.ts": SOLUTION })).scores, { Score: 8 });
    const forged = `console.log('{"scores":{"Score":8}}');\n${STUB}`;
    const { scores, text } = await submit("al", {
      "handin.zip": await zipOf({ "allocator.ts": forged }),
    });
    assert.deepEqual(scores, { Score: 0 });
    assert.match(text, /not written yet/);
  });

  it("with --deno runs on an image that has none, and fills the scoreboard", async () => {
    await unpacked("al4", "autolab", "lab4", "al4.tar", "--deno", Deno.execPath());
    const files = { "allocator.ts": kitText("solutions/lab4/allocator.ts") };
    const { scores, scoreboard } = await submit("al4", files, { PATH: WITHOUT_DENO });
    assert.deepEqual([scores, scoreboard.length, scoreboard[0]], [{ Score: 33 }, 3, 33]);
    const failing = await submit("al4", { "allocator.ts": "export {" }, { PATH: WITHOUT_DENO });
    assert.deepEqual(failing.scoreboard, [0, 0, "-"]);
  });

  it("gives the columns of a scoreboard that ranks less work higher", async () => {
    const args = ["autograder", "autolab", "lab4", "--out", "columns.tar", "--json"];
    const { steps } = JSON.parse(succeeded(await task(args, folder.path)));
    const { scoreboard } = JSON.parse(steps.at(-1).match(/\{.*/)[0]);
    assert.deepEqual(scoreboard.map(({ asc }) => asc), [undefined, undefined, 1]);
  });
});

describe("a PrairieLearn package", () => {
  const question = "pl/questions/heaplab-lab3";
  const submit = async (files: Files) => {
    handIn("grade/student", files);
    const { entrypoint } = JSON.parse(folder.read(`${question}/info.json`)).externalGradingOptions;
    succeeded(await run(folder.path, [at(entrypoint)], { ...OFFLINE, GRADE: at("grade") }));
    return JSON.parse(noSecret(folder.read("grade/results/results.json")));
  };
  before(async () => {
    await unpacked("pl", "prairielearn", "lab3", "pl.zip");
    cpSync(at(question, "tests"), at("grade/tests"), { recursive: true });
  });

  it("is a question that asks for the allocator", () => {
    const info = JSON.parse(noSecret(folder.read(`${question}/info.json`)));
    assert.match(info.uuid, /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/);
    assert.match(folder.read(`${question}/question.html`), /file-names="allocator\.ts"/);
  });

  it("reaches git whole, whatever the course's repository ignores", async () => {
    folder.write("pl/.gitignore", "node_modules/\ndist/\n");
    succeeded(await run(at("pl"), ["git", "init"]));
    const ignored = ["git", "ls-files", "--others", "--ignored", "--exclude-standard"];
    assert.equal(succeeded(await run(at("pl"), ignored)), "");
  });

  it("scores from 0 to 1", async () => {
    const { gradable, score, tests } = await submit({ "allocator.ts": BUMP });
    assert.deepEqual([gradable, score, tests.at(-1).max_points], [true, 0.25, 6]);
  });

  it("costs no attempt for a file that does not load", async () => {
    const { gradable, score, output } = await submit({ "allocator.ts": "export function (" });
    assert.deepEqual([gradable, score], [false, undefined]);
    assert.match(output, /allocator\.ts:1/);
  });
});

describe("hidden checks", () => {
  const course = (due: string) =>
    folder.write(
      "hidden.yaml",
      `version: 1
labs:
  lab3:
    only: "^t[23]/first"
    points: { t2/first: 6, t3/first: 2 }
    hidden: [t2/first]
    due: ${due}
    late: { percentPerDay: 10 }
    students: { s-4711: { note: had an operation } }
`,
    );
  const resultOn = async (platform: string, due: string) => {
    const root = `hidden-${platform}-${due}`;
    await unpacked(root, platform, "lab3", `${root}.zip`, "--course", course(due));
    if (platform === "autolab") succeeded(await run(at(root), ["tar", "-xf", "autograde.tar"]));
    const texts = textsIn(at(root));
    const script = Object.keys(texts).find((path) => path.endsWith("heaplab/grade.sh"))!;
    assert.doesNotMatch(texts[script.replace("grade.sh", "job.json")], /4711|operation|PerDay/);
    handIn("hidden-in", { "allocator.ts": SOLUTION });
    succeeded(await run(at(), ["sh", at(root, script), "hidden-in", "hidden-out"], OFFLINE));
    return folder.read("hidden-out");
  };

  it("are left to Gradescope to reveal, and its summary does not give them away", async () => {
    const { score, output, tests } = JSON.parse(await resultOn("gradescope", "2001-01-01"));
    const late = tests.filter(({ visibility }) => visibility === "after_due_date");
    assert.deepEqual([score, late.map(({ name }) => name)], [8, ["first fit: t2/first"]]);
    assert.match(output, /^lab3: 2\/2\nHidden until the deadline: 1 more check, worth 6 points/);
  });

  it("count on Autolab and PrairieLearn, and are shown once the deadline has passed", async () => {
    assert.match(await resultOn("autolab", "2999-01-01"), /Score: 2\/2.*Hidden.*"Score":8/s);
    const before = await resultOn("prairielearn", "2999-01-01");
    assert.equal(JSON.parse(before).score, 1);
    assert.doesNotMatch(before, /t2/);
    assert.match(await resultOn("prairielearn", "2001-01-01"), /t2\/first/);
  });
});

describe("the autograder command", () => {
  for (
    const [words, cause] of [
      ["moodle lab3 --out x.zip", /gradescope, autolab, prairielearn/],
      ["gradescope lab9 --out x.zip", /Unknown lab/],
      ["gradescope lab3", /--out/],
      ["gradescope lab3 --out x.tar", /must end in \.zip,/],
      ["autolab lab1 --language c --out x.zip", /lab1 takes no C/],
      ["autolab lab3 --deno course.yaml --out x.zip", /not a program for Linux/],
      ["prairielearn lab3 --timeout 601 --out x.zip", /at most 600/],
    ]
  ) {
    it(`refuses ${words}`, async () => {
      assertRefused(await task(["autograder", ...words.split(" ")], folder.path), cause);
      assert.ok(!existsSync(at("x.zip")));
    });
  }
});
