import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { setTimeout as delay } from "node:timers/promises";
import { kitPath } from "../src/host/paths.ts";
import { BUMP, textsIn } from "./support/classes.ts";
import { assertRefused, edited, kitText, scratch, task } from "./support/cli.ts";
import { childrenOf, inShell, isRunning, onLinux, start, until } from "./support/processes.ts";

const INPUTS = {
  "bump.ts": BUMP,
  "repro.json": kitText("tests/stored/v1/repro.json"),
  "tiny.rep": "4096\n1\n2\n1\na 0 24\nf 0\n",
  "long.log": "--7-- malloc(24) = 0x4A5B040\n--7-- free(0x4A5B040)\n".repeat(200),
};

const words = (command: string) => command.split(" ");

/** A quick run of each command that prints a result. `grade` and `merge` have tests of their own. */
const PRINTING = [
  "--help",
  "lab3 --solution --only first-block",
  "lab3 --solution --only first-block --json",
  "list",
  "hint lab3 first-block",
  "replay lab3 repro.json --solution",
  "reset lab3 --file mine.ts",
  "drive lab1 dump --solution",
  "trace lab3 tiny.rep --solution",
  "from-valgrind long.log",
  "generate growing --out out",
  "view lab3 tiny.rep --solution --out out/heap.html",
  "report lab4 --solution --runs 1 --only traces --format md --out out",
  "handout out --labs lab3",
  "autograder gradescope lab3 --out out/lab3.zip",
  "check lab1",
];

/** Each command that writes where the user says, with OUT for that folder. */
const WRITING = [
  "reset lab3 --file OUT/mine.ts",
  "from-valgrind long.log --out OUT/long.rep",
  "generate growing --out OUT",
  "view lab3 tiny.rep --solution --out OUT/heap.html",
  "report lab4 --solution --runs 1 --only traces --format html --out OUT",
  "handout OUT --labs lab3",
  "autograder gradescope lab3 --out OUT/lab3.zip",
];

describe("a closed pipe", () => {
  for (const command of PRINTING) {
    it(`does not disturb ${command}`, async () => {
      using folder = scratch(INPUTS);
      const child = start(folder.path, ...words(command));
      await child.stdout.cancel();
      assert.doesNotMatch(await new Response(child.stderr).text(), /error/i);
      assert.equal((await child.status).code, 0);
    });
  }
});

describe("a full disk", onLinux, () => {
  for (const command of PRINTING) {
    it(`under the output of ${command} gets one line`, async () => {
      using folder = scratch(INPUTS);
      const ran = await inShell(`exec "$@" >/dev/full`, folder.path, ...words(command));
      assertRefused(ran, /Cannot write the output: No space left/);
    });
  }

  for (const command of WRITING) {
    it(`under the files of ${command} gets one line, and leaves no part of one`, async () => {
      using folder = scratch(INPUTS);
      // A limit on the size of files fails a write just as a full disk does, and needs no root.
      const script = `trap "" XFSZ; ulimit -f 1; exec "$@" >/dev/null`;
      assertRefused(await inShell(script, folder.path, ...words(command)), /Cannot write .*large/);
      assert.deepEqual(textsIn(folder.path), INPUTS);
    });
  }

  it("leaves a student's work as it was, with no half of a copy", async () => {
    const files = { "mine.ts": "// my work\n".repeat(200) };
    using folder = scratch(files);
    const script = `trap "" XFSZ; ulimit -f 1; exec "$@"`;
    const ran = await inShell(script, folder.path, ...words("reset lab3 --file mine.ts"));
    assertRefused(ran, /nothing was reset/);
    assert.deepEqual(textsIn(folder.path), files);
  });
});

// A folder's mode does not stop root, but nobody can write below a file.
describe("a folder that cannot be written", () => {
  for (const command of WRITING) {
    it(`gets one line from ${command}`, async () => {
      using folder = scratch(INPUTS);
      const args = words(command.replace("OUT", "bump.ts/out"));
      assertRefused(await task(args, folder.path), /Cannot write .*bump\.ts/);
    });
  }
});

describe("an output that is a named pipe", onLinux, () => {
  it("is written into, and not replaced", async () => {
    using folder = scratch(INPUTS);
    const script = `mkfifo pipe; timeout 60 cat pipe & "$@"; wait; test -p pipe`;
    const ran = await inShell(script, folder.path, ...words("from-valgrind long.log --out pipe"));
    assert.equal(ran.code, 0, ran.stderr);
    assert.match(ran.stdout, /^a 0 24$/m);
  });
});

describe("Ctrl-C", onLinux, () => {
  const STALLS = edited(BUMP, [
    "if (size === 0)",
    `/(a+)+b/.test("a".repeat(60)); if (size === 0)`,
  ]) + "export { malloc as memAlloc, malloc as memFree, malloc as memStats, malloc as memPrint };";
  const commands = ["lab3", "report lab3", "trace lab3 tiny.rep", "drive lab2 unit 0", "view lab3"];
  for (const command of commands) {
    it(`leaves no child of ${command}`, async () => {
      using folder = scratch({ ...INPUTS, "stalls.ts": STALLS });
      const child = start(folder.path, ...words(command), "--file", "stalls.ts");
      const finished = child.output();
      await until(() => childrenOf(child.pid).length > 0);
      await delay(500);
      const sandboxes = childrenOf(child.pid);
      assert.ok(sandboxes.some(isRunning));
      // A terminal would signal the sandboxes too. Here they must notice by themselves.
      child.kill("SIGINT");
      const { signal, stderr } = await finished;
      assert.deepEqual([signal, new TextDecoder().decode(stderr)], ["SIGINT", ""]);
      await until(() => !sandboxes.some(isRunning));
    });
  }

  it("leaves no child that was still starting up, even when it is a kill", async () => {
    using folder = scratch({ "stalls.ts": STALLS });
    const child = start(folder.path, "lab3", "--file", "stalls.ts");
    const finished = child.output();
    const sandboxes = await until(() => {
      const found = childrenOf(child.pid);
      return found.length > 0 ? found : undefined;
    });
    child.kill("SIGKILL");
    await finished;
    await until(() => !sandboxes!.some(isRunning));
  });
});

describe("a kit that somebody has changed", () => {
  it("ignores stray files, and names the line of a lab's file that does not load", async () => {
    using kit = scratch({ "src/cli/commands/.DS_Store": "", "labs/lab3/drivers": "" });
    for (const name of ["deno.json", "deno.lock", "mod.ts", "src", "labs/lab3"]) {
      cpSync(kitPath(name), join(kit.path, name), { recursive: true });
    }
    const run = (command: string) => task(words(command), kit.path, {}, kit.path);
    assert.equal((await run("heaplab --help")).code, 0);
    assertRefused(await run("drive lab3"), /lab3 has none yet/);
    kit.write("labs/lab3/experiments.ts", "\nexport default tabels;");
    assertRefused(await run("report lab3"), /experiments\.ts, line 2: tabels is not defined/);
    kit.write("labs/lab3/lab.ts", "\n\nexport default {{");
    assertRefused(await run("lab3"), /Cannot load labs\/lab3\/lab\.ts, line 3/);
  });
});
