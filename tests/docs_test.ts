import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { describe, it } from "node:test";
import { labNames } from "../mod.ts";
import { kitPath } from "../src/host/paths.ts";
import { DEFAULT_LIMITS } from "../src/languages/limits.ts";
import { kitText } from "./support/cli.ts";

const MANUAL = [...Deno.readDirSync(kitPath("docs"))]
  .filter(({ name }) => name.endsWith(".md")).map(({ name }) => `docs/${name}`);
const PAGES = [
  "README.md",
  ...MANUAL,
  ...labNames().flatMap((lab) => [`labs/${lab}/README.md`, `solutions/${lab}/answers.md`]),
];

const prose = (page) => kitText(page).replace(/```[^]*?```/g, "");
const anchorsOf = (page) =>
  [...prose(page).matchAll(/^#+ (.*)/gm)]
    .map(([, heading]) => heading.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-"));

describe("the manual", () => {
  it("links only to files and headings that exist", () => {
    for (const page of PAGES) {
      for (const [link, path, anchor] of prose(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)) {
        const target = path ? join(dirname(page), path) : page;
        assert.doesNotThrow(() => Deno.statSync(kitPath(target)), `${page}: ${link}`);
        if (anchor) assert.ok(anchorsOf(target).includes(anchor), `${page}: ${link}`);
      }
    }
  });

  it("is listed in full by the README", () => {
    assert.deepEqual(MANUAL.filter((page) => !kitText("README.md").includes(`(${page})`)), []);
  });

  it("states the default of every limit", () => {
    for (const [name, value] of Object.entries(DEFAULT_LIMITS)) {
      const row = new RegExp(`^\`${name}\` \\| ${value.toLocaleString("en-US")} `, "m");
      assert.match(kitText("docs/machine.md"), row);
    }
  });
});
