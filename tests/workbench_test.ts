// The parts of the workbench that need no browser. tests/browser/ has the rest.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import * as fc from "fast-check";
import { findLab } from "../mod.ts";
import { limitsOf } from "../src/manifest/rules.ts";
import { functionDocs } from "../src/packaging/site/function_docs.ts";
import * as machine from "../src/machine/api.ts";
import { recordView } from "../src/viewer/record.ts";
import { FITS_CALLS, fitsLab } from "../src/workbench/fits.ts";
import { linkTo, parseLink } from "../src/workbench/link.ts";
import { SavedWork, type Store } from "../src/workbench/saved_work.ts";
import { parseScratch, ScratchError } from "../src/workbench/scratch.ts";
import { stepsOf } from "../src/workbench/steps.ts";
import { kitText } from "./support/cli.ts";
import { inProcessHost } from "./support/grading.ts";

const [lab1, lab3] = await Promise.all(["lab1", "lab3"].map(findLab));

const run = async (lab: typeof lab1, path: string, text: string) => {
  const { scenario, names } = parseScratch(text, lab);
  const submission = { entry: "allocator.ts", files: { "allocator.ts": kitText(path) } };
  const setup = { submission, limits: limitsOf(lab), modules: [lab.url] };
  const { run, failure } = await recordView(inProcessHost(lab), { title: "", scenario, setup });
  assert.equal(failure, undefined);
  return { names, labels: run.labels.slice(1), results: run.results.slice(1) };
};

describe("the scratch pad", () => {
  it("names blocks by the numbers that the referee gives them", async () => {
    const text = `strategy = 2; limit = 0x10000 # a comment
      void *a = malloc(24);  // as in C
      huge = malloc(100000)
      const b = realloc(a, 100)
      c = realloc(NULL, 8); free(huge); free(b)`;
    const { names, labels, results } = await run(lab3, "solutions/lab3/allocator.ts", text);
    assert.deepEqual(names, { 0: "a/b", 1: "huge", 2: "c" });
    assert.deepEqual(results.slice(0, 4).map((each) => each.split(" ")[0]), [
      "#0",
      "NULL",
      "#0",
      "#2",
    ]);
    assert.deepEqual(labels.slice(4), ["free(NULL)", "free(#0)"]);
    assert.deepEqual(parseScratch(text, lab3).lines, [2, 3, 4, 5, 5, 5]);
  });

  it("takes C's names in any lab, and passes a bad free on to the allocator", async () => {
    const text = "a = malloc(8); free(a + 4); free(a); memFree(a); memError()";
    const { results } = await run(lab1, "solutions/lab1/allocator.ts", text);
    // The viewer shows no result for a free that succeeds.
    assert.deepEqual(results.slice(2), ["-1", "", "-1", "5"]);
  });

  for (
    const [text, cause] of Object.entries({
      "free(b)": /No block is named b/,
      "b = malloc(8 * 3)": /"8 \* 3" is neither a number nor/,
      "b = malloc(a)": /like this: a = malloc\(24\)/,
      "b = malloc(-1)": /like this/,
      "malloc(99999999999)": /does not fit in 32 bits/,
      "b = free(a)": /free returns no block/,
      "calloc(1, 2)": /no calloc. It has malloc, free, realloc/,
      "constructor(1)": /no constructor/,
      "free(a); realloc(a, 8)": /has not been freed/,
      "strategy = 2": /before the first call/,
      "for (;;) malloc(8)": /Cannot read "for \("/,
      ["malloc(8);".repeat(1000)]: /at most 1,000 calls/,
    })
  ) {
    it(`refuses ${text.slice(0, 30)} at its line`, () => {
      assert.throws(() => parseScratch(`a = malloc(8)\r\n\n${text}`, lab3), {
        line: 3,
        message: cause,
      });
    });
  }

  it("refuses an option that the lab lacks, or a value out of its range", () => {
    assert.throws(() => parseScratch("fit = 1", lab3), /the options of lab3: strategy/);
    assert.throws(() => parseScratch("strategy = 9", lab3), /from 1 to 4/);
  });

  it("answers any text with calls that survive a link, or with a problem at a line", () => {
    const pieces = "a|b|=|malloc|realloc|free|(|)|,|8|NULL|+|;|\n| |//|#|%|&|é|a = malloc(8);"
      .split("|");
    const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((all) =>
      all.join("")
    );
    fc.assert(
      fc.property(texts, (text) => {
        try {
          const { scenario, statements } = parseScratch(text, lab3);
          const { page, calls = "" } = parseLink(linkTo("lab3", statements));
          assert.deepEqual([page, parseScratch(calls, lab3).scenario], ["lab3", scenario]);
        } catch (error) {
          if (!(error instanceof ScratchError)) throw error;
        }
      }),
      { numRuns: 2000 },
    );
  });

  it("puts calls in a link, and no comment that might hold code", () => {
    const { statements } = parseScratch("a = malloc(24) // store(block, size)\nfree(a)", lab3);
    assert.equal(linkTo("lab3", statements), "#lab3?calls=a+%3D+malloc%2824%29%3Bfree%28a%29");
    assert.deepEqual(parseLink("#%E0?calls=%"), { page: "\ufffd", calls: "%" });
  });
});

describe("the lecture page's calls", () => {
  it("go to a different block under each fit, and only best fit serves them all", async () => {
    const offsets = [];
    for (const fit of [0, 1, 2, 3]) {
      const { results } = await run(
        fitsLab,
        "src/packaging/site/fits_model.ts",
        `fit=${fit};${FITS_CALLS}`,
      );
      offsets.push(results.slice(-4).map((each) => Number(each.split(" at ")[1]) - 0x10000));
    }
    // The free blocks are 48 bytes at 0, 72 at 64, 24 at 152 and 64 at 192.
    assert.deepEqual(offsets, [
      [0, 64, 192, NaN],
      [192, 0, 64, NaN],
      [152, 0, 192, 64],
      [64, 192, NaN, NaN],
    ]);
  });
});

describe("an assignment's steps", () => {
  it("give each check to the first row that names it", () => {
    const cells = ["`a`, `b/best`", "`a`, then the rest of `/best`", "all the rest"];
    assert.deepEqual(stepsOf(cells, ["a", "b/best", "c/best", "d"]).map(({ checks }) => checks), [
      ["a", "b/best"],
      ["c/best"],
      ["d"],
    ]);
  });
});

describe("the editor's help", () => {
  it("explains every name that heaplab/machine exports, and C's mem_sbrk", () => {
    const { typescript, c } = functionDocs();
    const explained = typescript.filter(({ about }) => about).map(({ name }) => name);
    assert.deepEqual(explained.sort(), Object.keys(machine).sort());
    assert.match(c.find(({ name }) => name === "mem_sbrk")!.about, /Grows the heap.*memlib\.h/);
  });
});

describe("saved work", () => {
  const storeOf = (items: Record<string, string> = {}) => {
    const store = {
      items,
      room: Infinity,
      get length(): number {
        return Object.keys(items).length;
      },
      key: (index: number) => Object.keys(items)[index],
      getItem: (key: string) => items[key] ?? null,
      removeItem: (key: string) => void delete items[key],
      setItem(key: string, value: string): void {
        if (JSON.stringify({ ...items, [key]: value }).length > store.room) {
          throw new DOMException("", "QuotaExceededError");
        }
        items[key] = value;
      },
    };
    return store;
  };
  const tabOn = (store: Store, problems: unknown[] = [], site = "/labs/") =>
    new SavedWork(() => store, site, (problem) => problems.push(problem));
  const work = (text: string) => ({ entry: "allocator.ts", files: { "allocator.ts": text } });
  const copiesIn = (tab: SavedWork) => tab.copies("lab3").map(({ files }) => files["allocator.ts"]);

  it("opens as version 1 stored it, and only on its own site", () => {
    const store = storeOf(JSON.parse(kitText("tests/stored/v1/workbench.json")));
    const tab = tabOn(store);
    assert.deepEqual(tab.read("lab3", tab.choice("lab3/file")!), {
      entry: "malloc.c",
      files: { "malloc.c": '#include "list.h"\n', "list.h": "// é\n" },
    });
    assert.deepEqual(copiesIn(tab), ["// mine\n"]);
    assert.equal(tabOn(store, [], "/other/").read("lab3", "malloc.c"), undefined);
  });

  it("keeps a copy of what a tab writes over without having seen it", () => {
    const store = storeOf();
    const [first, second] = [tabOn(store), tabOn(store)];
    first.save("lab3", work("one"));
    first.save("lab3", work("one more"));
    second.save("lab3", work("two"));
    assert.deepEqual(first.read("lab3", "allocator.ts"), work("two"));
    first.save("lab3", work("two more"));
    assert.deepEqual(copiesIn(first), ["one more"]);
  });

  it("keeps a copy of what it cannot read", () => {
    const later = '{"version":2,"text":"mine"}';
    const tab = tabOn(storeOf({ "heaplab:/labs/:work:lab3/allocator.ts": later }));
    assert.equal(tab.read("lab3", "allocator.ts"), undefined);
    assert.deepEqual(copiesIn(tab), [later]);
  });

  it("writes over nothing whose copy did not fit, and catches up once there is room", () => {
    const [store, problems] = [storeOf(), []];
    const tab = tabOn(store, problems);
    const long = work("x".repeat(1000));
    tab.save("lab3", long);
    store.room = 1500;
    tab.keepCopy("lab3", long, "Before a reset");
    tab.save("lab3", work("stub"));
    assert.deepEqual([problems.at(-1), tab.hasUnsaved], ["full", true]);
    assert.deepEqual(tabOn(store).read("lab3", "allocator.ts"), long);
    assert.deepEqual(tab.read("lab3", "allocator.ts"), work("stub"));
    tab.discard(tab.copies("lab3")[0]);
    assert.deepEqual([problems.at(-1), tab.hasUnsaved], [undefined, false]);
    assert.deepEqual(tabOn(store).read("lab3", "allocator.ts"), work("stub"));
  });
});

describe("the workbench's packages", () => {
  it("are the kit's own versions wherever both use one, so that grades agree", () => {
    const [kit, own] = ["deno.lock", "src/workbench/deno.lock"].map((path) => {
      const specifiers: Record<string, string> = JSON.parse(kitText(path)).specifiers;
      return new Map(
        Object.entries(specifiers).map(([key, at]) => [key.replace(/@[^@]*$/, ""), at]),
      );
    });
    const shared = [...own].filter(([name]) => kit.has(name));
    assert.deepEqual(shared, shared.map(([name]) => [name, kit.get(name)]));
    assert.ok(own.has("npm:sucrase") && kit.has("npm:sucrase"));
    assert.deepEqual([...kit.keys()].filter((name) => /codemirror|esbuild|marked/.test(name)), []);
  });
});
