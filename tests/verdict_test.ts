import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { edited, kitText, scratch, task } from "./support/cli.ts";

// Right for one call. It never splits, and its other functions are still stubs.
const HALF_DONE = edited(kitText("labs/lab4/allocator.ts"), [
  "init(): number {\n  return todo();",
  "init(): number {\n  return 0;",
], [
  "malloc(size: number): number {\n  return todo();",
  "malloc(size: number): number {\n  return sbrk(Math.ceil(size / 8) * 8 + 8) + 8;",
], ["free(pointer: number): void {\n  todo();", "free(pointer: number): void {"]);

const screen = async (lab: string, source: string, ...flags: string[]) => {
  using folder = scratch({ "a.ts": source });
  return (await task([lab, "--file", "a.ts", ...flags], folder.path)).stdout;
};
const inFull = (text: string) => [...text.matchAll(/^✗ (\S+) {3}\S/gm)].map(([, name]) => name);

describe("the verdict screen", () => {
  it("ends with the first failure, and names the others above it", async () => {
    const text = await screen("lab4", HALF_DONE);
    const [, first] = text.match(/✗ (\S+)/)!;
    assert.deepEqual(inFull(text), [first]);
    assert.match(text, /For later .*\n( {2}✗ .*\n( {4}.*\n)*)+( {2}… .*\n)?\n✗ /);
    assert.match(text.split("\n").slice(-24).join("\n"), new RegExp(`✗ ${first} {3}`));
  });

  it("leads with a forgiven access, and so do hint and its repro", async () => {
    using folder = scratch({
      "a.ts": edited(HALF_DONE, ["  return 0;", "  store(sbrk(8) + 8, 1);\n  return 0;"]),
    });
    const run = (...args: string[]) =>
      task([...args, "--file", "a.ts"], folder.path, { HEAPLAB_STATE: "state" });
    const { stdout } = await run("lab4");
    assert.deepEqual(inFull(stdout), ["clean-accesses"]);
    assert.match(stdout, /> \d+ \| +store\(sbrk[^]*Shortest failing sequence: init\(\)\n/);
    assert.match((await run("hint", "lab4")).stdout, /^lab4: clean-accesses\n/);
    assert.equal((await run("replay", "lab4", "clean-accesses")).code, 1);
  });

  it("folds away the failures that share a cause", async () => {
    const source = edited(kitText("solutions/lab4/allocator.ts"), [
      "export function realloc",
      "function realloc",
    ]);
    const text = await screen("lab4", source);
    assert.deepEqual(inFull(text), ["realloc-copy"]);
    assert.match(text, /Probably the same cause: .* and \d+ more\./);
    assert.doesNotMatch(text, /For later/);
  });

  it("shows every failure in full with --verbose", async () => {
    const text = await screen("lab4", HALF_DONE, "--verbose");
    assert.ok(inFull(text).length > 1);
    assert.doesNotMatch(text, /For later/);
  });

  it("says again what failed, when the heading has scrolled away", async () => {
    const source = edited(kitText("solutions/lab3/allocator.ts"), [
      "block, bytes / UNIT)",
      "block, bytes)",
    ]);
    assert.match(
      await screen("lab3", source),
      /\nNext: the cause of first-block is at or near a\.ts:\d+\.\n$/,
    );
  });

  it("tells a user of npx, and nobody else, how to type its commands", async () => {
    using folder = scratch({ "a.ts": HALF_DONE });
    const shown = async (env: object) =>
      (await task(["lab4", "--file", "a.ts"], folder.path, env)).stdout;
    assert.match(await shown({ npm_command: "exec" }), /deno task hint .*\n.*"npx -y deno@2"/);
    assert.doesNotMatch(await shown({}), /npx/);
    assert.doesNotMatch(await shown({ npm_command: "exec", HEAPLAB_COMMAND: "heaplab" }), /npx/);
  });

  for (const lab of ["lab1", "lab2", "lab3", "lab4", "lab5"]) {
    it(`fits 24 lines for the stubs of ${lab}`, async () => {
      const text = await screen(lab, kitText(`labs/${lab}/allocator.ts`));
      assert.ok(text.trimEnd().split("\n").length <= 24, text);
    });
  }
});
