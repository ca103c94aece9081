import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { findLab } from "../mod.ts";
import scenarioTask from "../src/scenario/scenario_task.ts";
import { DEFAULT_LIMITS } from "../src/languages/limits.ts";
import { sandboxHost } from "../src/sandbox/pool.ts";
import hoardingTask from "./support/hoarding_task.ts";

const setup = {
  submission: { entry: "a.ts", files: { "a.ts": "" } },
  limits: DEFAULT_LIMITS,
  modules: [],
};

describe("a pool of sandboxes", () => {
  it("does not charge an input for the memory that earlier ones left", async () => {
    await using pool = sandboxHost.open(hoardingTask, setup, 1);
    assert.equal(await pool.run([160]), 1);
    assert.equal(await pool.run([160]), 1);
    await assert.rejects(pool.run([400]), ({ details }) => details.reason === "memory-limit");
  });

  it("leaves the kit's own memory out of the limit, and no more than that", async () => {
    await using pool = sandboxHost.open(hoardingTask, setup, 1);
    assert.equal(await pool.run([400, 300]), 1);
    await assert.rejects(pool.run([500, 100]), ({ details }) => details.reason === "memory-limit");
  });

  it("ends a call that no count can stop, and replaces its sandbox", async () => {
    const source = `export function malloc() { /(a+)+b/.test("a".repeat(99)); }`;
    const submission = { entry: "a.ts", files: { "a.ts": source } };
    const limits = { ...DEFAULT_LIMITS, callSeconds: 0.5 };
    const modules = [(await findLab("lab3")).url];
    await using pool = sandboxHost.open(scenarioTask, { submission, limits, modules }, 1);
    for (const seed of [1, 2]) {
      await assert.rejects(
        pool.run({ kind: "check", name: "first-block", seed, options: { strategy: 1 } }),
        ({ details }) => details.reason === "time-limit",
      );
    }
  });
});
