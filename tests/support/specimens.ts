import assert from "node:assert/strict";
import { it } from "node:test";
import { findLab, gradeSubmission, readSubmission } from "../../mod.ts";
import { kitPath } from "../../src/host/paths.ts";

/** A test for each `sound_` specimen of a lab: it must pass every check, each under its own seed. */
export const itPassesSoundSpecimens = (lab: string) => {
  const folder = kitPath("tests", "specimens", lab);
  const names = [...Deno.readDirSync(folder)].map(({ name }) => name)
    .filter((name) => /^sound_.*\.ts$/.test(name)).sort();
  assert.ok(names.length >= 3);
  for (const [index, name] of names.entries()) {
    it(`passes every check of ${name}`, async () => {
      const submission = readSubmission(kitPath("tests", "specimens", lab, name));
      const settings = { jobs: 1, seed: index + 1 };
      const { checks } = await gradeSubmission(await findLab(lab), submission, settings);
      const open = checks.filter(({ status }) => status !== "passed");
      assert.deepEqual(open.map(({ name, message }) => `${name}: ${message}`), []);
    });
  }
};
