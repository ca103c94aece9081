import assert from "node:assert/strict";
import { after, afterEach, before, describe, it } from "node:test";
import { edited, kitText, lineWith, scratch } from "../support/cli.ts";
import { EXPLICIT_LIST, rep, STALE_LINK, TWO_HOLES, viewed, withWalker } from "../support/view.ts";
import { findChromium, launchBrowser } from "./browser.ts";

const chromium = findChromium();
const MISSING = "no Chromium on the PATH or in HEAPLAB_CHROMIUM";
const isRequired = Deno.env.get("CI") === "true";
if (!chromium && isRequired) it("has a browser in CI", () => assert.fail(MISSING));
if (!chromium && !isRequired) console.log(`The browser tests are skipped: ${MISSING}.`);

const MINE = ["--file", "allocator.ts"];
const CURRENT_CALL = "#calls [aria-current=true]";

describe("the heap page", { skip: !chromium && MISSING }, () => {
  let browser: ReturnType<typeof launchBrowser>;
  before(() => void (browser = launchBrowser(chromium!)));
  afterEach(async () => assert.deepEqual(await browser.incidents(), []));
  after(() => browser.close());

  const show = async (files: Record<string, string>, ...args: string[]) => {
    using folder = scratch(files);
    const page = await viewed(folder.path, ...args);
    await browser.open(page.path);
    return page;
  };

  const showPanels = async (files: Record<string, string>, ...args: string[]) => {
    const page = await show(files, ...args);
    await browser.click("#more");
    return page;
  };

  /** What the boxes of the picture's last row say, each as "name value note". */
  const boxes = (selector: string) =>
    browser.evaluate<string[]>(
      `[...document.querySelectorAll("#diagram svg:last-of-type ${selector}")]
      .map((box) => box.textContent.replace(/\\s+/g, " ").trim())`,
    );

  /** How many pixels in one row of the heap's canvas have a colour of the style sheet. */
  const pixels = (colour: string, y: number) =>
    browser.evaluate<number>(`{
      const canvas = document.getElementById("heap");
      canvas.style.color = "var(--${colour})";
      const wanted = getComputedStyle(canvas).color.match(/\\d+/g);
      const { data } = canvas.getContext("2d").getImageData(0, ${y}, canvas.width, 1);
      const isWanted = (at) => wanted.every((part, i) => Math.abs(data[at + i] - part) < 24);
      data.filter((_, at) => at % 4 === 0 && data[at + 3] > 128 && isWanted(at)).length;
    }`);
  const [OVERVIEW_ROW, ARROW_ROW] = [40, 112];

  it("opens on the heap before and after the failed call, with names and decoded tags", async () => {
    // No missing statement explains this slip, so it has no earlier cause.
    const source = edited(EXPLICIT_LIST, ["  return payloadOf(block);", "  return block + 5;"]);
    await show({ "allocator.ts": source, "holes.rep": TWO_HOLES }, "lab4", "holes.rep", ...MINE);
    assert.match(await browser.text("#verdict"), /^✗ malloc\(24\) returned 0x10011/);
    assert.match(await browser.text("#excerpt .fault"), /function malloc/);
    assert.equal(await browser.evaluate("document.querySelector('#words').offsetHeight"), 0);
    assert.deepEqual(await boxes(".moment"), ["When malloc(24) failed"]);
    assert.ok((await boxes(".changed")).includes("HEAD 0x1002c"));
    assert.match(await browser.text("#story .legend"), /changed by this call/);
  });

  for (
    const [file, bits, head, next] of [
      ["allocator.ts", [], "HEAD 0x1006c", "0x10070 0x1002c next"],
      ["mm.c", ["--bits", "64"], /^\w+ 0x8000000/, /^0x8000000\w\w 0x8000000\w\w next$/],
    ] as const
  ) {
    it(`decodes the tags and links of ${[file, ...bits].join(" ")}`, async () => {
      const files = { [file]: kitText(`solutions/lab4/${file}`), "holes.rep": TWO_HOLES };
      await show(files, "lab4", "holes.rep", "--file", file, "--at", "8", ...bits);
      const changed = await boxes(".changed");
      for (const wanted of [head, next, / \d\d, free header$/, / \d\d, free footer$/]) {
        assert.ok(changed.some((box) => box.match(wanted)), `${wanted} in ${changed.join("; ")}`);
      }
      assert.match((await boxes(".stored")).join(), / \d\d, allocated footer/);
      assert.deepEqual(await boxes(".wrong"), []);
    });
  }

  it("never draws a link into an allocated block as a sound one", async () => {
    await show({ "allocator.ts": STALE_LINK }, "lab4", ...MINE);
    await browser.press("End");
    assert.match(await browser.text("#broken"), /leads to a block that is allocated/);
    assert.equal((await boxes(".arrow.wrong")).length, 1);
    assert.match(await browser.text("#story .legend"), /broken link/);
    await browser.click("#more");
    assert.match(await browser.text(CURRENT_CALL), /✗/);
    assert.match(
      await browser.text(".line.fault:not(#excerpt *)"),
      /setPrevious\(next, previous\)/,
    );
    assert.match(await browser.text(".word.fault.payload"), /✗/);
    assert.match(await browser.text(".word.doubt"), /0x/);
    assert.match(await browser.text("#accesses"), /write HEAD/);
  });

  it("opens at the call that broke the heap, and leads on to the one that failed", async () => {
    const { failure, focus, callCount } = await show(
      { "allocator.ts": STALE_LINK },
      "lab4",
      ...MINE,
    );
    const { step, message, location } = failure!.cause!;
    assert.ok(step === focus && step < callCount);
    assert.equal(await browser.text("#step"), String(step));
    assert.ok((await browser.text("#verdict")).includes(`step ${step}`), message);
    assert.ok(Math.abs(location!.line - lineWith(STALE_LINK, "store(HEAD, block)")) <= 2);
    assert.equal((await boxes(".cell.wrong")).filter((box) => box.includes("✗")).length, 1);
    await browser.click("#sequel .link");
    assert.equal(await browser.text("#step"), String(callCount));
  });

  it("passes axe-core, with the picture and with all panels, in light and in dark", async () => {
    await show({ "allocator.ts": STALE_LINK }, "lab4", ...MINE);
    for (const keys of [["End"], ["p"], ["t", "?"], ["Escape", "p"]]) {
      await browser.press(...keys);
      assert.deepEqual(await browser.violations(), []);
    }
  });

  it("steps through calls and accesses by keyboard", async () => {
    await showPanels({ "holes.rep": TWO_HOLES }, "lab4", "holes.rep", "--solution");
    await browser.press("End", "ArrowLeft");
    assert.match(await browser.text(CURRENT_CALL), /^7 free\(#1\)/);
    assert.deepEqual(await browser.texts("#live-bytes, #heap-bytes"), ["96", "4,112"]);
    assert.ok((await browser.texts("#accesses .write"))[0].includes("0x1002c 33 → 32"));
    assert.ok((await browser.texts(".word.written")).some((word) => word.endsWith("33 32")));

    await browser.press("ArrowDown");
    assert.deepEqual(await browser.texts(".word.written"), []);
    assert.match(await browser.text("#origin"), /0x1002c holds 0x21 = 33.*malloc\(24\) at step 3/);
    await browser.press("o");
    assert.equal(await browser.text("#step"), "3");
    assert.equal(await browser.text(".line.current"), "store(block, size | state);");
    await browser.press("Home", "ArrowLeft");
    assert.equal(await browser.text("#step"), "0");
  });

  it("draws the lists in list order, and says where they come from", async () => {
    const files = { "allocator.ts": withWalker("for (;;);"), "holes.rep": TWO_HOLES };
    await showPanels(files, "lab4", "holes.rep", ...MINE);
    await browser.press("End");
    assert.deepEqual(await browser.texts(".node"), ["0x1006c", "0x1002c", "0x100ac"]);
    assert.match(
      await browser.text("#provenance"),
      /lists inferred.*freeBlocks\(\) did not finish/,
    );
    assert.ok(await pixels("link", ARROW_ROW) >= 4);
    await browser.press("w");
    assert.match(await browser.text("#provenance"), /^Free space inferred/);
    await browser.press("Home");
    assert.equal(await pixels("link", ARROW_ROW), 0);
  });

  it("draws to scale in light and in dark, and zooms from MiB down to words", async () => {
    const trace = rep(["a 0 3000000", "a 1 8", "a 2 1000000", "f 0"]);
    await showPanels({ "big.rep": trace }, "lab4", "big.rep", "--solution", "--at", "5");
    const papers = new Set<string>();
    for (const scheme of ["dark", "light"] as const) {
      await browser.scheme(scheme);

      const ratio = await pixels("free", OVERVIEW_ROW) / await pixels("payload", OVERVIEW_ROW);
      assert.ok(ratio > 2.85 && ratio < 3.15, `free ÷ payload is ${ratio} in ${scheme}`);
      papers.add(await browser.evaluate("getComputedStyle(document.body).backgroundColor"));
    }
    assert.equal(papers.size, 2);
    await browser.press("ArrowLeft", "ArrowLeft");
    assert.match(await browser.text("#zoom"), /^192 of 3,00/);
    await browser.press("+", "+", "+");
    assert.match(await browser.text("#zoom"), /^32 of/);
    await browser.click("#heap", { x: 400, y: 150 });
    assert.match(await browser.text("#origin"), /^0x2ec6[c-e]/);
  });

  it("shows a student's text as text", async () => {
    const markup = `</script><img src=x onerror=alert(1)><!--<script>`;
    const source = edited(`// ${markup}\n${EXPLICIT_LIST}`, [
      "  if (size === 0) return NULL;\n",
      `  console.log("${markup}");\n  throw "${markup}";\n`,
    ]);
    const name = "a&amp;'b.ts";
    const calls = [{ role: "allocate", name: "malloc", args: [8], block: 0 }];
    const repro = JSON.stringify({ schema: 1, lab: "lab4", name: markup, setup: {}, calls });
    await showPanels({ [name]: source, "bug.json": repro }, "lab4", "bug.json", "--file", name);
    for (const part of ["#title", "#verdict", "#output", "#source"]) {
      assert.ok((await browser.text(part)).includes(markup), part);
    }
    assert.ok((await browser.text("#file")).startsWith(name));
    assert.equal(await browser.evaluate("document.title"), `lab4 · ${markup}`);
    assert.deepEqual(await browser.texts("img"), []);
  });

  it("holds 100,000 operations, and says where detail was left out", async () => {
    const operations = Array.from(
      { length: 100_000 },
      (_, at) => at % 4 === 3 ? `f ${at - 2}` : `a ${at} ${8 + at % 50}`,
    );
    const { page } = await showPanels(
      { "long.rep": rep(operations) },
      "lab5",
      "long.rep",
      "--solution",
    );
    assert.ok(page.length < 10e6);
    assert.equal(await browser.text("#steps"), "of 100,001");
    assert.notDeepEqual(await browser.texts("#accesses .read"), []);
    await browser.type("#step", "50,001");
    await browser.press("Enter");
    assert.match(await browser.text(CURRENT_CALL), /^50,001 free\(#37498\)/);
    assert.notDeepEqual(await browser.texts("#accesses .write"), []);
    assert.match(await browser.text("#access-notes"), /--at 50001 keeps reads/);
    assert.ok(await browser.evaluate<number>("document.querySelectorAll('*').length") < 3000);
  });

  const subjects = [["lab1", "random", "1", "40", "4096"], ["lab2", "unit", "1"], [
    "lab3",
    "t3/quick",
  ]];
  for (const subject of subjects) {
    it(`draws every step of ${subject.join(" ")}`, async () => {
      const { callCount } = await showPanels({}, ...subject, "--solution");
      const stepThrough = () =>
        browser.evaluate<string[]>(`
        Array.from({ length: ${callCount + 1} }, (_, step) => {
          document.dispatchEvent(new KeyboardEvent("keydown", { key: step ? "ArrowRight" : "Home" }));
          return document.getElementById("step").value + document.querySelectorAll(".doubt").length;
        })`);
      const sound = Array.from({ length: callCount + 1 }, (_, step) => `${step}0`);
      assert.deepEqual(await stepThrough(), sound);
      await browser.press("p");
      assert.deepEqual(await stepThrough(), sound);
      assert.ok(callCount > 10);
    });
  }
});
