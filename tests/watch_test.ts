import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, it } from "node:test";
import { findLab, gradeSubmission } from "../mod.ts";
import { kitPath } from "../src/host/paths.ts";
import { assertRefused, edited, kitText, scratch, task } from "./support/cli.ts";

const SOLUTION = kitText("solutions/lab3/allocator.ts");
const BROKEN = edited(SOLUTION, ["  if (pointer === NULL) return;\n", ""]);
const SLOW = edited(SOLUTION, [
  "  if (size === 0) return NULL;\n",
  `  /(a+)+$/.test("a".repeat(60) + "b");\n`,
]);

/** `lab3 --watch` on a.ts, as a process of its own, so that a signal reaches only that. */
const watching = (folder: string) => {
  const child = new Deno.Command(Deno.execPath(), {
    args: [
      ...["run", "--quiet", "-RWE", "--allow-run", "--config", kitPath("deno.json")],
      ...[kitPath("src/cli/main.ts"), "lab3", "--watch", "--only", "t3/first", "--file", "a.ts"],
    ],
    cwd: folder,
    env: { NO_COLOR: "1", INIT_CWD: folder, HEAPLAB_STATE: "state" },
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const follow = (stream: ReadableStream<Uint8Array>) => {
    const reader = stream.getReader();
    const decoder = new TextDecoder();
    let unread = "";
    /** The output up to and including the next match. */
    return async (pattern: RegExp) => {
      let match;
      while (!(match = pattern.exec(unread))) {
        const { value, done } = await reader.read();
        assert.ok(!done, `expected ${pattern} in:\n${unread}`);
        unread += decoder.decode(value, { stream: true });
      }
      const text = unread.slice(0, match.index + match[0].length);
      unread = unread.slice(text.length);
      return text;
    };
  };
  const stop = () => {
    try {
      child.kill("SIGKILL");
    } catch {
      // It has ended already.
    }
  };
  const deadline = setTimeout(stop, 90_000);
  return {
    child,
    stdout: follow(child.stdout),
    stderr: follow(child.stderr),
    [Symbol.asyncDispose]: async () => {
      clearTimeout(deadline);
      stop();
      await child.status;
    },
  };
};

const processes = async () => {
  const { stdout } = await new Deno.Command("ps", { args: ["-A", "-o", "pid=,ppid="] }).output();
  return new TextDecoder().decode(stdout).trim().split("\n")
    .map((line) => line.trim().split(/\s+/).map(Number));
};

describe("--watch", () => {
  it("follows a rename, an imported file, and a file that goes missing", async () => {
    using folder = scratch({ "a.ts": BROKEN });
    await using watch = watching(folder.path);
    const screen = () => watch.stdout(/Ctrl-C stops/);
    assert.match(
      await screen(),
      /✗ t3\/first[^]*Shortest failing sequence: free\(NULL\)[^]*Score: 0\//,
    );

    folder.write("b.ts", SOLUTION);
    Deno.renameSync(folder.write("draft", `export * from "./b.ts";`), join(folder.path, "a.ts"));
    assert.match(await screen(), /t3\/first passes now[^]*Score: (\d+)\/\1\n/);

    folder.write("b.ts", BROKEN);
    assert.match(await screen(), /b\.ts:\d+[^]*Score: 0\//);

    Deno.removeSync(join(folder.path, "a.ts"));
    await watch.stderr(/no such file or folder. Still watching/);
    folder.write("a.ts", SOLUTION);
    assert.match(await screen(), /Score: (\d+)\/\1\n/);
  });

  it("drops a run for the save that comes during it", async () => {
    using folder = scratch({ "a.ts": SLOW });
    await using watch = watching(folder.path);
    await watch.stdout(/Grading a\.ts/);
    folder.write("a.ts", SOLUTION);
    assert.match(await watch.stdout(/Score: .*\n/), /Score: (\d+)\/\1\n/);
  });

  it(
    "leaves no process behind at Ctrl-C, busy or idle",
    { skip: Deno.build.os === "windows" },
    async () => {
      for (const [source, moment] of [[SLOW, /Grading/], [SOLUTION, /Ctrl-C stops/]] as const) {
        using folder = scratch({ "a.ts": source });
        await using watch = watching(folder.path);
        await watch.stdout(moment);
        let children: number[] = [];
        for (let tries = 0; children.length === 0; tries++) {
          assert.ok(tries < 500, "no sandbox was started");
          children = (await processes()).filter(([, of]) => of === watch.child.pid).map(([id]) =>
            id
          );
        }
        watch.child.kill("SIGINT");
        assert.equal((await watch.child.status).code, 130);
        assert.deepEqual((await processes()).filter(([id]) => children.includes(id)), []);
      }
    },
  );

  it("can run one check first, to the same result", async () => {
    const lab = await findLab("lab3");
    const submission = { entry: "a.ts", files: { "a.ts": SOLUTION } };
    const order: string[] = [];
    const only = "^t[25]/first";
    const hurried = await gradeSubmission(lab, submission, {
      only,
      jobs: 1,
      first: "t5/first",
      onProgress: (_done, _total, { name }) => order.push(name),
    });
    assert.deepEqual(order, ["first-block", "t5/first", "t2/first"]);
    assert.deepEqual(hurried, await gradeSubmission(lab, submission, { only }));
  });

  it("refuses what no save could mend", async () => {
    assertRefused(await task(["lab3", "--watch", "--json"]), /cannot be used with/);
    assertRefused(await task(["lab3", "--watch", "--only", "nonesuch"]), /No check/);
  });
});
