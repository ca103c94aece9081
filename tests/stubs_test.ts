import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { labNames } from "../mod.ts";
import { stubsOf } from "../src/catalog/stubs.ts";
import { kitPath } from "../src/host/paths.ts";
import { kitText } from "./support/cli.ts";

describe("the record of a lab's stubs", () => {
  for (const name of labNames()) {
    it(`is up to date in ${name}`, () => {
      const files = [...Deno.readDirSync(kitPath("labs", name))].map((file) => file.name)
        .filter((file) => file === "allocator.ts" || file.endsWith(".c"));
      assert.deepEqual(
        stubsOf({ name }),
        new Map(files.map((file) => [file, kitText(`labs/${name}/${file}`)])),
        "after a change to the stubs, run deno task stubs",
      );
    });
  }
});
