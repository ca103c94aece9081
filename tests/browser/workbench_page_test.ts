import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { after, afterEach, before, describe, it } from "node:test";
import { findLab } from "../../mod.ts";
import { stubsOf } from "../../src/catalog/stubs.ts";
import { edited, kitText, scratch } from "../support/cli.ts";
import {
  builtSite,
  chromium,
  launchWorkbench,
  serveFolder,
  type Tab,
  unless,
} from "./workbench.ts";

const LAB = await findLab("lab1");
const STUB = stubsOf(LAB).get("allocator.ts")!;
const SOLUTION = kitText("solutions/lab1/allocator.ts");
/** It hands out the same block again and again, and has nothing of a solution. */
const NAIVE = `import { load, mmap, reserve, store } from "heaplab/machine";
const ARENA = reserve(4);
export function memInit(size: number) {
  store(ARENA, mmap(size));
  return 0;
}
export function memAlloc(size: number) {
  return load(ARENA) + 8;
}
`;
const running = (code: string) => `export function memInit() {\n  ${code}\n  return 0;\n}\n`;

describe("the workbench", { skip: unless(chromium, "Chromium") }, () => {
  let site: Awaited<ReturnType<typeof builtSite>>;
  let browser: ReturnType<typeof launchWorkbench>;
  before(async () => {
    site = await builtSite("--labs", "lab1,lab3", "--language", "typescript");
    browser = launchWorkbench(chromium!);
  });
  afterEach(async () => assert.deepEqual(await browser.incidents(), []));
  after(async () => {
    await browser.close();
    await site.remove();
  });

  const open = (hash = "", how = {}) => browser.open(site.url + hash, how);
  const graded = async (tab: Tab, source: string) => {
    await tab.write(source);
    await tab.settled();
    return await tab.text("#failure");
  };
  const codeIn = async (tab: Tab) => (await tab.download())[1];

  it("leads from the stub to full marks, with hints, marks, the heap and ticked steps", async () => {
    await using tab = await open();
    assert.match(
      await tab.text("#step, #failure, #score"),
      /^Step 1 of.*not written.*Score: 0\/100$/s,
    );
    assert.match(await tab.viewer("#assignment .picture"), /memAlloc|memInit/);
    assert.doesNotMatch(await tab.text("#assignment"), /--watch/);

    assert.match(await graded(tab, NAIVE), /overlaps/);
    await tab.click("#hint");
    await tab.click("#hint");
    assert.match(await tab.text("#hints li"), /^Hint 1 of.*\nHint 2 of/);
    await tab.click("#failure .place button");
    assert.match(await tab.text(".cm-activeLine:has(.cm-lintRange)"), /memAlloc/);
    await tab.click("#see");
    await tab.settled();
    assert.match(await tab.viewer("#heap-view"), /memAlloc\(/);

    await tab.click("#tab-checks");
    await tab.click("[data-check=dump]");
    assert.match(await tab.text("#failure"), /dump/);

    assert.match(await graded(tab, SOLUTION), /Every check passes/);
    await tab.click("#tab-assignment");
    assert.match(await tab.text(".steps .sign"), /^(✓\n){9,}✓$/);
    assert.deepEqual([await tab.text("#score"), await tab.text(".cm-lintRange")], [
      "Score: 100/100",
      "",
    ]);
  });

  it("completes the machine's functions, imports them and explains them", async () => {
    await using tab = await open();
    await tab.write(NAIVE);
    await tab.call("keyboard.type", "memm");
    await tab.until(`/may overlap/.test(document.querySelector(".cm-completionInfo")?.innerText)`);
    await tab.click(".cm-tooltip-autocomplete li");
    assert.match(await codeIn(tab), /^import \{ memmove, load,.*\nmemmove$/s);
    await tab.call("hover", "#editor .cm-line >> text=reserve >> nth=-1");
    await tab.until(`/static data/.test(document.querySelector(".cm-tooltip-hover")?.innerText)`);
  });

  it("runs the calls of a link on the student's allocator, and links to no code", async () => {
    const before = "navigator.clipboard.writeText = async (text) => window.copied = text";
    await using tab = await open("#lab1?calls=first=malloc(24);second=malloc(8)", { before });
    await graded(tab, NAIVE);
    await tab.settled();
    assert.match(await tab.text("#scratch-failure"), /memAlloc\(8.*overlaps.*first/);
    assert.equal(await tab.text("#scratch .pointed"), "second=malloc(8)");

    await tab.write("a = malloc(8)\nfree(b)", "#scratch");
    await tab.until(
      `/Line 2: No block is named b/.test(document.querySelector("#scratch").innerText)`,
    );
    await tab.write("a = malloc(8) // load(ARENA)", "#scratch");
    await tab.until(`!document.querySelector("#scratch-failure").innerText`);
    await tab.click("#scratch-link");
    assert.equal(await tab.evaluate("copied"), `${site.url}#lab1?calls=a+%3D+malloc%288%29`);
    await tab.call("reload");
    await tab.click("#tab-scratch");
    assert.equal(await tab.text("#scratch .cm-line"), "a = malloc(8) // load(ARENA)");
  });

  it("steps four fits together through the same calls", async () => {
    await using tab = await open("#fits");
    await tab.click("#fits-next");
    await tab.press(...Array(10).fill("ArrowRight"), "PageUp");
    const places = [];
    for (const fit of [1, 2, 3, 4]) {
      const text = await tab.viewer(`#fits-views > :nth-child(${2 * fit})`);
      places.push(/malloc\(24\).* at (\w+)/.exec(text)?.[1]);
    }
    assert.deepEqual(places, ["0x10000", "0x100c0", "0x10098", "0x10040"]);
  });

  describe("keeps work", () => {
    it("through a crash and a reload, with no pause to save in", async () => {
      await using other = await open("#lab3", { profile: "crash" });
      const tab = await open("#lab1", { profile: "crash" });
      await tab.write("// just typed");
      await other.until(`Object.values(localStorage).join().includes("just typed")`);
      await tab.call("crash");
      await using again = await open("#lab1", { profile: "crash" });
      assert.deepEqual(await again.download(), ["allocator.ts", "// just typed"]);
      await again.write("// and more");
      await again.call("reload");
      assert.equal(await codeIn(again), "// and more");
    });

    it("without running it again unasked, if the tab crashed while it ran", async () => {
      await using tab = await open("", { before: `sessionStorage["heaplab:running"] = true` });
      assert.match(await tab.text("#failure"), /crashed while your code was running/);
      await tab.click("#run");
      assert.equal((await tab.result()).score, 0);
    });

    it("in two open tabs", async () => {
      await using first = await open("", { profile: "two" });
      await using second = await open("", { profile: "two" });
      await first.write("// one");
      await second.until(`document.querySelector("#editor").innerText.includes("// one")`);
      await second.write("// one, two");
      await first.until(`document.querySelector("#editor").innerText.includes("two")`);
      assert.equal(await codeIn(first), "// one, two");
    });

    it("when it is reset, or a file is opened or dropped over it", async () => {
      await using tab = await open();
      await tab.write("// first");
      await tab.click("#reset");
      assert.equal(await codeIn(tab), STUB);
      await tab.write("// second");
      using folder = scratch({
        "mine.ts": Uint8Array.from([47, 47, 0xe9, 13, 10]),
        "a.pdf": "",
        "b.c": "",
      });
      await tab.openFiles(join(folder.path, "mine.ts"));
      assert.equal(await codeIn(tab), "//é\n");
      for (const [name, cause] of [["a.pdf", "is not a .ts"], ["b.c", "lab1 takes no C"]]) {
        await tab.call("setInputFiles", "#open", join(folder.path, name));
        await tab.until(`document.querySelector("#notices").innerText.includes("${cause}")`);
      }
      await tab.evaluate(`{
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File(["// dropped"], "<b>.ts"));
        document.querySelector("#editor .cm-content")
          .dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
      }`);
      await tab.until(`document.querySelector("#editor").innerText.includes("dropped")`);
      assert.equal(await codeIn(tab), "// dropped");

      await tab.click("#show-copies");
      assert.match(
        await tab.text("#copy-list li"),
        /^.*opening <b>.ts.*\n.*mine.ts.*\n.*a reset.*$/,
      );
      await tab.click("#copy-list li:last-child >> text=Restore");
      assert.equal(await codeIn(tab), "// first");
    });

    it("or says at once that it cannot", async () => {
      const before = `Object.defineProperty(window, "localStorage", {
        get() { throw new DOMException("", "SecurityError"); } })`;
      await using refused = await open("", { before });
      assert.match(await refused.text("#notices"), /not being saved/);
      assert.match(await graded(refused, NAIVE), /overlaps/);

      await using full = await open();
      await full.evaluate(`for (let size = 1 << 23, n = 0; size > 0;) {
        try { localStorage[n++] = "x".repeat(size); } catch { size >>= 1; }
      }`);
      await full.write("// too much");
      assert.match(await full.text("#notices, #saved"), /storage is full.*Not saved/s);
      await full.evaluate("localStorage.removeItem(1)");
      await full.write("// room again");
      assert.match(await full.text("#notices, #saved"), /^\nSaved/);
    });
  });

  it("works offline after one visit, and from a file", async () => {
    const server = serveFolder(site.folder);
    await using tab = await browser.open(server.url);
    await tab.until("navigator.serviceWorker.controller");
    await server.stop();
    await tab.call("open", `${server.url}index.html#lab3`);
    assert.equal((await tab.result()).lab, "lab3");

    await using local = await browser.open(pathToFileURL(join(site.folder, "index.html")).href);
    assert.match(await graded(local, NAIVE), /overlaps/);
  });

  describe("confines a submission", () => {
    it("that hoards buffers, or stalls where no count can stop it", async () => {
      await using tab = await open();
      const hog = running("for (const all = [];;) all.push(new Uint8Array(1 << 26));");
      assert.match(await graded(tab, hog), /more than the memory limit/);
      await tab.write(running(`/(a+)+b/.test("a".repeat(99));`));
      await tab.until(`document.querySelector("#activity").innerText`);
      assert.match(await graded(tab, NAIVE), /overlaps/);
    });

    it("to plain computation, and shows what it says as text", async () => {
      await using tab = await open();
      const names = await graded(
        tab,
        running(
          `for (let at = globalThis; at !== Object.prototype; at = Object.getPrototypeOf(at)) {
          console.log(Object.getOwnPropertyNames(at).join(" "));
        }
        throw new Error("<img src=x onerror=alert(1)>");`,
        ),
      );
      assert.match(names, /Error: <img src=x.*\bMath\b/s);
      const ways =
        /\b(fetch|postMessage|importScripts|indexedDB|caches|WebSocket|Worker|eval|self)\b/;
      assert.doesNotMatch(names, ways);
    });

    it("in a frame that reaches neither the page nor a server", async () => {
      const server = serveFolder(site.folder);
      // The frame is given a script that skips the lockdown, to put the second barrier to the test.
      const probe =
        `const tried = (act) => Promise.resolve().then(act).then(() => "done", () => "refused");
        Promise.all([
          tried(() => fetch("${server.origin}/probe", { mode: "no-cors" })),
          tried(() => importScripts("${server.origin}/probe")),
          tried(() => import("${server.origin}/probe")),
          tried(() => indexedDB.open("probe")),
        ]).then((ends) => setTimeout(() => { throw new Error("ends: " + ends); }));`;
      const page = await Deno.readTextFile(join(site.folder, "index.html"));
      using folder = scratch({
        "index.html": edited(page, [
          '"sandboxScript":',
          `"sandboxScript":${
            JSON.stringify(
              `globalThis.onmessage = ({ ports }) => ports[0].onmessage = () => { ${probe} }`,
            )
          },"unused":`,
        ]),
      });
      const probing = serveFolder(folder.path);
      await using tab = await browser.open(probing.url);
      assert.match(await tab.text("#failure"), /ends: refused,refused,refused,refused/);
      assert.deepEqual(server.requests, []);
      await Promise.all([server.stop(), probing.stop()]);
      await browser.incidents();
    });
  });

  it("can be worked by keyboard alone", async () => {
    await using tab = await open();
    const focus = () =>
      tab.evaluate<string>("document.activeElement.id || document.activeElement.role");
    await tab.press("Tab", "Enter", "Control+a");
    await tab.call("keyboard.insertText", NAIVE);
    await tab.settled();
    await tab.press("Escape");
    const stops = [];
    while (stops.at(-1) !== "see" && stops.length < 9) {
      stops.push(await tab.press("Tab").then(focus));
    }
    assert.deepEqual(stops, ["rows", "step-number", "hint", "see"]);
    await tab.press("Shift+Tab", "Enter", "Tab", "Enter");
    assert.match(await tab.text("#hints"), /^Hint 1/);
    assert.equal(await focus(), "tab-heap");
    await tab.press("ArrowLeft", "Tab", "Tab", "Enter");
    assert.match(await tab.text("#failure"), /first-block/);
  });

  for (const colorScheme of ["light", "dark"]) {
    it(`passes axe-core and fits 1,280 by 720, in ${colorScheme}`, async () => {
      await using tab = await open();
      await tab.call("emulateMedia", { colorScheme });
      await graded(tab, NAIVE);
      const tabs = ["assignment", "checks", "heap", "scratch", "manual"].map((id) => `#tab-${id}`);
      for (
        const button of [
          "#hint",
          ...tabs,
          "#reset",
          "#show-copies",
          "#copies .end",
          "[href='#fits']",
        ]
      ) {
        await tab.click(button);
        await tab.settled();
        assert.deepEqual(await tab.call("violations"), [], button);
        const size =
          "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]";
        assert.deepEqual(await tab.evaluate(size), [1280, 720], button);
      }
    });
  }
});
