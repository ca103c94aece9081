import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { pathToFileURL } from "node:url";
import { kitPath } from "../src/host/paths.ts";
import { gradesIn, QUICK, SOLUTION, STUB, textsIn } from "./support/classes.ts";
import { assertRefused, kitText, scratch, task } from "./support/cli.ts";
import { copyKit, run, succeeded } from "./support/shipping.ts";

const NPM = ["npm", "--silent", "--prefer-offline", "--no-audit", "--no-fund"];
const GIT = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid"];

describe("the npm package", () => {
  const folder = scratch();
  const at = (...path: string[]) => join(folder.path, ...path);
  const bin = (project: string) => at(project, "node_modules/.bin/heaplab");
  // A stale INIT_CWD, as inside an npm script, must not move the user.
  const env = { INIT_CWD: kitPath(), HEAPLAB_STATE: "" };
  const heaplab = (project: string, ...args: string[]) =>
    run(at(project, "desk"), [bin(project), ...args], env);
  const install = async (project: string, ...what: string[]) => {
    folder.write(`${project}/package.json`, "{}");
    folder.write(`${project}/desk/mine.ts`, SOLUTION);
    succeeded(await run(at(project), [...NPM, "install", ...what]));
  };
  let pristine: Record<string, string>;

  before(async () => {
    const tarball = succeeded(await run(kitPath(), [...NPM, "pack", "--pack-destination", at()]));
    await install("tarball", at(tarball.trim()));
    pristine = textsIn(at("tarball/node_modules/heaplab"));

    // A repository of its own holds the kit as it stands, whatever is committed in this one.
    // npm cannot clone from a path with spaces.
    const origin = copyKit(Deno.makeTempDirSync({ prefix: "heaplab-origin-" }));
    try {
      for (const words of [["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Kit"]]) {
        succeeded(await run(origin, [...GIT, ...words]));
      }
      await install("git", `git+${pathToFileURL(origin)}`);
    } finally {
      Deno.removeSync(origin, { recursive: true });
    }
  });
  after(() => folder[Symbol.dispose]());

  for (const project of ["tarball", "git"]) {
    it(`from a ${project} install, grades a file and starts a course`, async () => {
      const verdict = await heaplab(project, "lab3", "--file", "mine.ts", ...QUICK);
      assert.match(succeeded(verdict), /Score: 4\/4/);
      succeeded(await heaplab(project, "handout", "course"));
      const course = at(project, "desk/course");
      assert.ok(existsSync(join(course, ".gitignore")));
      folder.write(`${project}/desk/course/labs/lab3/allocator.ts`, SOLUTION);
      assert.match(succeeded(await task(["lab3", ...QUICK], course, {}, course)), /Score: 4\/4/);
    });
  }

  it("holds the same files both ways, and no tests", () => {
    const paths = Object.keys(pristine).sort();
    assert.deepEqual(Object.keys(textsIn(at("git/node_modules/heaplab"))).sort(), paths);
    for (const path of ["deno.lock", "src/toolchain/yowasp/deno.lock"]) assert.ok(pristine[path]);
    assert.deepEqual(paths.filter((path) => /^(tests|tools)\//.test(path)), []);
  });

  it("keeps the user's allocator where they stand, and speaks of itself as heaplab", async () => {
    assertRefused(
      await heaplab("tarball", "lab3"),
      /no labs.lab3.allocator\.ts.*heaplab reset lab3/,
    );
    succeeded(await heaplab("tarball", "reset", "lab3"));
    assert.equal(folder.read("tarball/desk/labs/lab3/allocator.ts"), STUB);
    const { code, stdout } = await heaplab("tarball", "lab3");
    assert.equal(code, 1);
    assert.match(stdout, /write malloc at labs.lab3.allocator\.ts/);
    assert.match(succeeded(await heaplab("tarball", "list")), /Next: .* with heaplab reset /);
    const throughNpx = await run(at("tarball", "desk"), ["npx", "--no", "heaplab", "list"], env);
    assert.match(succeeded(throughNpx), /Next: .* with npx heaplab reset /);
  });

  it("views, reports, drives, compiles C, grades a class and builds an autograder", async () => {
    const ok = async (...args: string[]) => succeeded(await heaplab("tarball", ...args));
    await ok("view", "lab3", "t3/first", "--file", "mine.ts", "--out", "heap.html");
    assert.match(folder.read("tarball/desk/heap.html"), /<canvas|getContext/);
    await ok("report", "lab2", "--solution", "--runs", "1", "--format", "html");
    assert.match(folder.read("tarball/desk/reports/lab2/report.html"), /<svg/);
    await ok("drive", "lab1", "dump", "--solution");
    folder.write("tarball/desk/mm.c", kitText("solutions/lab4/mm.c"));
    assert.match(await ok("lab4", "--file", "mm.c", "--only", "reuse"), /Score: 3\/3/);
    folder.write("tarball/desk/class/student-a/allocator.ts", SOLUTION);
    await ok("grade", "lab3", "class", "--out", "grades", ...QUICK);
    assert.equal(gradesIn(at("tarball/desk/grades")).of("student-a").score, "4");
    await ok("autograder", "autolab", "lab3", "--out", "lab3.tar");
    await ok("generate");
  });

  it("grades and reports under a preset", async () => {
    const file = kitPath("solutions", "lab4", "mm.c");
    assert.match(
      succeeded(await heaplab("tarball", "lab", "csapp", "--file", file)),
      /Score: [5-9]\d/,
    );
    succeeded(
      await heaplab("tarball", "report", "csapp", "--file", file, "--runs", "1", "--format", "md"),
    );
    assert.match(folder.read("tarball/desk/reports/csapp/report.md"), /utilization/);
  });

  it("passes a signal on to Deno, and ends by it", async () => {
    const child = new Deno.Command(bin("tarball"), {
      args: ["lab3", "--file", "mine.ts", "--watch", "--only", "first-block"],
      cwd: at("tarball/desk"),
      stdout: "piped",
      stderr: "null",
    }).spawn();
    let isSent = false;
    // The pipe ends only when Deno, which shares it, has ended too.
    for await (const text of child.stdout.pipeThrough(new TextDecoderStream())) {
      if (isSent || !text.includes("Score")) continue;
      isSent = true;
      child.kill("SIGHUP");
    }
    assert.equal((await child.status).signal, "SIGHUP");
  });

  it("has changed nothing inside node_modules", () => {
    assert.deepEqual(textsIn(at("tarball/node_modules/heaplab")), pristine);
  });
});
