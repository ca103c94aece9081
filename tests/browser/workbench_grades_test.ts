import assert from "node:assert/strict";
import { basename, join } from "node:path";
import { after, afterEach, before, describe, it } from "node:test";
import { labNames, readSubmission } from "../../mod.ts";
import { kitPath } from "../../src/host/paths.ts";
import { namesIn } from "../../src/host/read_file.ts";
import { type Bug, sourceOf } from "../bugs/bug.ts";
import { kitText, scratch, task } from "../support/cli.ts";
import {
  builtSite,
  chromium,
  firefox,
  gradedUndriven,
  launchWorkbench,
  type Tab,
  unless,
} from "./workbench.ts";

const untimed = (result: unknown) =>
  JSON.parse(JSON.stringify(result, (name, value) => name.endsWith("seconds") ? undefined : value));

const byCommandLine = async (lab: string, path: string, flags: string[] = []) => {
  const ran = await task([lab, "--file", path, "--json", ...flags]);
  assert.ok(ran.stdout, ran.stderr);
  return untimed(JSON.parse(ran.stdout));
};

const filesIn = (folder: string, pattern: RegExp) =>
  namesIn(kitPath(folder)).filter((name) => pattern.test(name)).sort()
    .map((name) => `${folder}/${name}`);

const siblingsOf = (path: string) => {
  const { entry, files } = readSubmission(kitPath(path));
  return Object.fromEntries(Object.entries(files).filter(([name]) => name !== entry));
};

/** Two of a lab's planted bugs: its first, and one that is traced to an earlier write. */
const sampleOf = async (lab: string): Promise<Bug[]> => {
  const bugs: Bug[] = (await import(`../bugs/${lab}.ts`)).default;
  return [bugs[0], bugs.slice(1).find(({ writtenAt }) => writtenAt)!];
};
const SAMPLES = new Map(
  await Promise.all(labNames().map(async (lab) => [lab, await sampleOf(lab)] as const)),
);

describe("the workbench's grades", { skip: unless(chromium, "Chromium") }, () => {
  let site: Awaited<ReturnType<typeof builtSite>>;
  let browser: ReturnType<typeof launchWorkbench>;
  let tab: Tab;
  before(async () => {
    site = await builtSite();
    browser = launchWorkbench(chromium!);
    tab = await browser.open(site.url);
  });
  afterEach(async () => assert.deepEqual(await browser.incidents(), []));
  after(async () => {
    await browser.close();
    await site.remove();
  });

  /** One tab serves every test, so that clang starts only once. One that is stuck is replaced. */
  const goTo = async (lab: string) => {
    const isIdle = await tab.evaluate(`!document.querySelector("[aria-busy=true]")`).catch(() =>
      false
    );
    if (!isIdle) {
      await tab.call("close");
      tab = await browser.open(`${site.url}#${lab}`);
    }
    await tab.call("open", `${site.url}#${lab}`);
    await tab.until(`document.querySelector("#pages [aria-current]").hash === "#${lab}"`);
    await tab.settled();
  };

  /** The page names a file as it is handed in, so both sides get it under that name. */
  const assertSame = async (lab: string, files: Record<string, string>) => {
    using folder = scratch(files);
    const paths = Object.keys(files).map((name) => join(folder.path, name));
    await goTo(lab);
    await tab.openFiles(...paths);
    const result = await tab.result();
    assert.deepEqual(untimed(result), await byCommandLine(lab, paths[0]));
    return result;
  };

  for (const lab of labNames()) {
    const paths = [
      ...filesIn(`solutions/${lab}`, /\.ts$/),
      ...filesIn(`tests/specimens/${lab}`, /\.ts$/),
    ];
    const imported = paths.flatMap((path) => Object.keys(siblingsOf(path)));
    for (const path of paths.filter((path) => !imported.includes(basename(path)))) {
      it(`are the command line's for ${path}`, async () => {
        const files = { "allocator.ts": kitText(path), ...siblingsOf(path) };
        assert.ok((await assertSame(lab, files)).score > 0);
      });
    }
    for (const bug of SAMPLES.get(lab)!) {
      it(`are the command line's for ${lab} with ${bug.bug}`, async () => {
        const files = { "allocator.ts": sourceOf(lab, bug), ...bug.base && siblingsOf(bug.base) };
        const { score, maxScore } = await assertSame(lab, files);
        assert.ok(score < maxScore);
      });
    }
  }

  const SLIPS = {
    "a syntax error": "let = ;",
    "an exception in a callback": "[1].forEach(() => { throw new Error('no'); });",
    "endless recursion": "memInit(size);",
    "an endless loop": "for (;;) {}",
    "endless printing": "for (;;) console.log('again');",
    "a look at the clock": "Date.now();",
    "a patched built-in": "Array.prototype.push = () => 0;",
    "code from a string": "(() => {}).constructor('return 1')();",
  };
  for (const [slip, code] of Object.entries(SLIPS)) {
    it(`are the command line's for ${slip}`, async () => {
      const source = `export function memInit(size: number) {\n  ${code}\n  return 0;\n}\n`;
      assert.equal((await assertSame("lab1", { "allocator.ts": source })).score, 0);
    });
  }

  describe("in C", () => {
    it("have needed no compiler so far", () => {
      assert.deepEqual(site.requests.filter((path) => path.startsWith("compiler")), []);
    });

    it("wait for the compiler behind a progress bar", async () => {
      await goTo("lab4");
      await tab.evaluate(`{
        const bar = document.querySelector("#progress");
        window.shares = new Set();
        new MutationObserver(() => /compiler/.test(activity.innerText) && shares.add(bar.value))
          .observe(bar, { attributes: true });
      }`);
      await tab.call("selectOption", "#file", "mm.c");
      await tab.settled();
      assert.match(await tab.text("#failure"), /is not written yet/);
      const shares = await tab.evaluate<number[]>("[...shares]");
      assert.deepEqual([shares[0], shares.length > 3, shares.at(-1)], [0, true, 1]);
    });

    for (const path of labNames().flatMap((lab) => filesIn(`solutions/${lab}`, /\.c$/))) {
      it(`are the command line's for ${path}`, async () => {
        const lab = path.split("/")[1];
        const { score, maxScore } = await assertSame(lab, { [basename(path)]: kitText(path) });
        assert.ok(score > 0.9 * maxScore);
      });
    }

    it("are the command line's on 64 bits", async () => {
      await goTo("lab4");
      await tab.call("selectOption", "#bits", "64");
      const path = kitPath("solutions/lab4/mm.c");
      assert.deepEqual(
        untimed(await tab.result()),
        await byCommandLine("lab4", path, ["--bits=64"]),
      );
      await tab.write(`_Static_assert(sizeof(long) == 4, "longs are wide");`);
      await tab.settled();
      assert.match(await tab.text("#failure"), /longs are wide/);
      await tab.call("selectOption", "#bits", "32");
      await tab.settled();
    });

    it("are the command line's for a planted bug, which is marked at its line", async () => {
      const sound = kitText("solutions/lab4/mm.c");
      const source = sound.replace(/void mm_free\(.*\{/, "$&\n  *(int *)4 = 1;");
      const { checks } = await assertSame("lab4", { "mm.c": source });
      assert.match(checks.find(({ kind }) => kind)!.message, /NULL \+ 4/);
      await tab.click("#failure .place button");
      assert.equal(await tab.text(".cm-lintRange-error"), "*(int *)4 = 1;");
    });

    it("need the compiler's download only once", async () => {
      await tab.call("reload");
      assert.ok((await tab.result()).score > 0);
      const fetched = site.requests.filter((path) => path.startsWith("compiler"));
      assert.deepEqual(fetched, [...new Set(fetched)]);
      assert.ok(fetched.some((path) => path.endsWith(".wasm.bin")));
    });
  });

  it("are the command line's in Firefox too", { skip: unless(firefox, "Firefox") }, async () => {
    const bug = sourceOf("lab1", SAMPLES.get("lab1")![1]);
    const sources = [kitText("solutions/lab1/allocator.ts"), bug];
    const results = await gradedUndriven("firefox", site.folder, sources);
    for (const [index, source] of sources.entries()) {
      using folder = scratch({ "allocator.ts": source });
      const expected = await byCommandLine("lab1", join(folder.path, "allocator.ts"));
      assert.deepEqual(untimed(results[index]), expected);
    }
  });

  it("go on after a memory hog has crashed the workers' process", async () => {
    const hog =
      "export function memInit() { for (const all = [];;) all.push(Array(1e6).fill(0.5)); }";
    const sources = [hog, kitText("solutions/lab1/allocator.ts")];
    const [hogged, sound] = await gradedUndriven("chromium", site.folder, sources);
    assert.match(hogged.checks[0].message, /more than the memory limit/);
    assert.equal(sound.score, 100);
  });
});
