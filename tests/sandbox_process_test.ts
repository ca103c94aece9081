import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { DEFAULT_LIMITS } from "../src/languages/limits.ts";
import { SandboxPool } from "../src/sandbox/pool.ts";
import hoardingTask from "./support/hoarding_task.ts";

const setup = {
  submission: { entry: "a.ts", files: { "a.ts": "" } },
  limits: DEFAULT_LIMITS,
  modules: [],
};

describe("a pool of sandboxes", () => {
  it("does not charge an input for the memory that earlier ones left", async () => {
    await using pool = new SandboxPool(hoardingTask, setup, 1);
    assert.equal(await pool.run(160), 1);
    assert.equal(await pool.run(160), 1);
    await assert.rejects(pool.run(400), /memory limit/);
  });
});
