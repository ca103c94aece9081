import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { Access } from "../src/viewer/view_data.ts";
import { assertRefused, edited, kitText, lineWith, scratch, task } from "./support/cli.ts";
import { EXPLICIT_LIST, rep, STALE_LINK, TWO_HOLES, viewed, withWalker } from "./support/view.ts";

const MINE = ["--file", "allocator.ts"];
const addresses = (blocks: readonly { address: number }[]) => blocks.map(({ address }) => address);

describe("view's subject", () => {
  it("is a failed check's shortest repro, or with --full its whole run", async () => {
    using folder = scratch({ "allocator.ts": STALE_LINK });
    const short = await viewed(folder.path, "lab4", "stress", ...MINE);
    const full = await viewed(folder.path, "lab4", "stress", "--full", ...MINE);
    assert.ok(short.callCount < 12 && short.callCount < full.callCount);
    assert.match(short.captions.join(), new RegExp(`--full shows all ${full.callCount} calls`));
    for (const { callCount, model } of [short, full]) assert.equal(model.failedStep, callCount);
    // Both open at the free that left the link out.
    assert.deepEqual([short.focus, full.focus], [4, 35]);
    assert.match(full.failure!.cause!.message, /^after step 35, free\(#23\), your checkHeap/);
    assert.match(short.stdout, /^✗ stress .*\nWrote page\.html, .*\n {2}file:.*page\.html\n$/);
  });

  it("is the first check that fails, by default, in reports/", async () => {
    using folder = scratch();
    const { stdout, code } = await task(["view", "lab3", "--json"], folder.path);
    const { subject, failure, calls, path } = JSON.parse(stdout);
    assert.deepEqual(
      [code, subject, failure, calls],
      [0, "first-block", "malloc is not written yet", 1],
    );
    assert.equal(Deno.readTextFileSync(path), folder.read("reports/lab3/heap.html"));
  });

  it("is the first forgiven access, of a run that nothing else stops", async () => {
    const stray = "if (size === 24) load(sbrk(0));";
    const source = edited(EXPLICIT_LIST, [
      "  place(block, needed);\n",
      `  ${stray}\n  place(block, needed);\n`,
    ]);
    using folder = scratch({ "allocator.ts": source, "holes.rep": TWO_HOLES });
    const { failure } = await viewed(folder.path, "lab4", "holes.rep", ...MINE);
    assert.deepEqual([failure!.location!.line, failure!.step], [lineWith(source, stray), 2]);
    const leading = await viewed(folder.path, "lab4", ...MINE);
    assert.deepEqual([leading.title, leading.failure!.location], [
      "lab4 · clean-accesses",
      failure!.location,
    ]);
  });

  it("is a short tour when every check passes", async () => {
    using folder = scratch();
    const { title, failure, run } = await viewed(folder.path, "lab1", "--solution");
    assert.deepEqual([title, failure], ["lab1 · tour", undefined]);
    assert.ok(run.labels.includes("memFree(#1)"));
  });

  it("can be a driver with its own arguments and flags", async () => {
    using folder = scratch();
    const words = ["equilibrium", "-w", "3", "-t", "0", "--solution"];
    const { run } = await viewed(folder.path, "lab2", ...words);
    assert.deepEqual(
      run.labels.filter((label) => label.startsWith("memAlloc")),
      ["memAlloc(896)", "memAlloc(380)", "memAlloc(244)"],
    );
  });

  it("can be a saved repro, with its options", async () => {
    const calls = [{ role: "allocate", name: "malloc", args: [8], block: 0 }];
    const setup = { options: { mmap: 0, minGrowth: 4 } };
    using folder = scratch({
      "bug.json": JSON.stringify({ schema: 1, lab: "lab3", setup, calls }),
    });
    const { run } = await viewed(folder.path, "lab3", "bug.json", "--solution");
    assert.deepEqual([...run.calls.heapBytes], [0, 64]);
  });

  it("is the heap that failed, of a check with several", async () => {
    const source = edited(
      kitText("solutions/lab3/allocator.ts"),
      ["function rover(): number {", "let kept = NULL;\nfunction rover(): number {"],
      ["const block = load(ROVER);", "const block = kept && load(ROVER);\n  kept = 1;"],
    );
    using folder = scratch({ "allocator.ts": source });
    const { captions, failure } = await viewed(folder.path, "lab3", "state-in-memory", ...MINE);
    assert.match(captions.join(), /Heap 2 of 2 \(the one that failed\)/);
    assert.match(failure!.message, /state is kept outside simulated memory/);
    const first = await viewed(folder.path, "lab3", "state-in-memory", "--heap", "1", ...MINE);
    assert.equal(first.failure, undefined);
    assert.ok(first.callCount >= 800);
  });

  it("is opened with --open, and named for the user where no browser starts", {
    skip: Deno.build.os === "windows",
  }, async () => {
    using folder = scratch({ "holes.rep": TWO_HOLES });
    const browser = folder.write("browser", `#!/bin/sh\ncp "$1" "${folder.path}/seen.html"\n`);
    Deno.chmodSync(browser, 0o755);
    const words = ["view", "lab4", "holes.rep", "--solution", "--open"];
    const opened = await task(words, folder.path, { BROWSER: browser });
    assert.match(opened.stdout, /Opened:/);
    assert.equal(folder.read("seen.html"), folder.read("reports/lab4/heap.html"));
    const { code, stdout, stderr } = await task(words, folder.path, { BROWSER: `${browser}-gone` });
    assert.deepEqual([code, /Open it:/.test(stdout), /no browser would open/.test(stderr)], [
      0,
      true,
      true,
    ]);
  });

  it("is refused in one line when it makes no sense, and nothing is overwritten", async () => {
    using folder = scratch({
      "allocator.ts": EXPLICIT_LIST,
      "holes.rep": TWO_HOLES,
      "grow.rep": rep(["a 0 8", "r 0 16"]),
    });
    const refusals: [string[], RegExp][] = [
      [["lab3", "t2"], /"t2" is no check.*did you mean t2\/first/],
      [["lab3", "gone.rep"], /Cannot read gone\.rep/],
      [["lab3", "stress", "--ful"], /Unknown option "--ful"/],
      [["lab3", "stress", "7"], /Only a driver takes arguments/],
      [["lab1", "grow.rep"], /lab1 has no realloc/],
      [["lab2", "equilibrium", "-d"], /system's malloc/],
      [["lab4", "holes.rep", "--at", "9", ...MINE], /no step 9: this run has 8 calls/],
      [["lab4", "holes.rep", "--heap", "2", ...MINE], /no heap 2/],
      [["lab4", "holes.rep", "--out", "allocator.ts"], /would overwrite allocator\.ts/],
    ];
    for (const [args, cause] of refusals) {
      assertRefused(await task(["view", ...args], folder.path), cause);
    }
    assert.equal(folder.read("allocator.ts"), EXPLICIT_LIST);
  });
});

describe("view's recording", () => {
  it("holds each write with its old and new value, and its line", async () => {
    using folder = scratch({ "holes.rep": TWO_HOLES });
    const { model, run } = await viewed(folder.path, "lab4", "holes.rep", "--solution");
    const { start, end } = model.rowsOf(run.labels.indexOf("free(#1)"));
    const { kind, address, old, value } = run.accesses;
    const row = start + kind.subarray(start, end).indexOf(Access.write);
    assert.deepEqual([address[row], old[row], value[row]], [0x1002c, 33, 32]);
    assert.equal(model.stackOf(row)[0].line, lineWith(EXPLICIT_LIST, "store(block, size | state)"));
    assert.equal(end - start, run.calls.work[7]);
  });

  it("keeps a store that the program's data then covers", async () => {
    const source = edited(EXPLICIT_LIST, [
      "  place(block, needed);\n",
      "  place(block, needed);\n  store(payloadOf(block), 77);\n",
    ]);
    using folder = scratch({ "allocator.ts": source, "holes.rep": TWO_HOLES });
    const { model, run } = await viewed(folder.path, "lab4", "holes.rep", ...MINE);
    assert.equal(run.accesses.value[model.rowsOf(2).end - 1], 77);
    assert.equal(model.history.wordAfter(0x10010, 2), undefined);
  });

  it("folds a word-by-word copy into one access", async () => {
    const source = edited(EXPLICIT_LIST, [
      "memcpy(moved, pointer, Math.min(size, sizeOf(blockOf(pointer)) - TAGS));",
      "for (let at = 0; at < 40000; at += 4) store(moved + at, load(pointer + at));",
    ]);
    using folder = scratch({ "allocator.ts": source, "grow.rep": rep(["a 0 40000", "r 0 50000"]) });
    const { run: { accesses: { kind, size } }, failure } = await viewed(
      folder.path,
      "lab4",
      "grow.rep",
      ...MINE,
    );
    assert.equal(failure, undefined);
    assert.ok(kind.length < 500);
    assert.equal(size[kind.indexOf(Access.bulkWrite)], 40000 - 64 * 4);
  });

  it("has the lines of an allocator in C", async () => {
    using folder = scratch({ "mm.c": kitText("solutions/lab4/mm.c"), "holes.rep": TWO_HOLES });
    const { model, scene } = await viewed(folder.path, "lab4", "holes.rep", "--file", "mm.c");
    assert.equal(model.stackOf(model.rowsOf(8).start)[0].file, "mm.c");
    assert.equal(scene(8).lists[0].nodes.length, 3);
    assert.deepEqual([scene(8).missing, scene(8).doubts], [["heapBlocks()", "freeBlocks()"], []]);
  });

  it("stays small for an endless call, and shows the cycle", async () => {
    const source = edited(EXPLICIT_LIST, ["setNext(block, head);", "setNext(block, block);"]);
    using folder = scratch({ "allocator.ts": source, "big.rep": rep(["a 0 9000"]) });
    const { failure, run, scene } = await viewed(folder.path, "lab4", "big.rep", ...MINE);
    assert.match(failure!.message, /did not finish/);
    assert.ok(run.accesses.kind.length < 500 && run.calls.omitted[2] > 1e6);
    assert.deepEqual(scene(2).lists[0].last, { kind: "cycle", to: 0x1000c });
    assert.match(scene(2).links.get(0x10010)!.problem!, /never ends/);
  });

  it("shows the line of a file that does not load", async () => {
    using folder = scratch({ "allocator.ts": "\n\nexport function malloc( {" });
    const { failure, callCount } = await viewed(folder.path, "lab3", "stress", ...MINE);
    assert.deepEqual([failure!.location!.line, callCount], [3, 0]);
  });
});

describe("view's links", () => {
  it("are broken where one leads into a block that was coalesced away", async () => {
    const source = edited(EXPLICIT_LIST, ["    unlink(block + size);\n", ""]);
    const trace = rep(["a 0 24", "a 1 24", "a 2 24", "f 1", "f 0"]);
    using folder = scratch({ "allocator.ts": source, "t.rep": trace });
    const { scene } = await viewed(folder.path, "lab4", "t.rep", ...MINE);
    const problems = (step: number) =>
      [...scene(step).links].flatMap(([word, { problem }]) => problem ? [[word, problem]] : []);
    assert.deepEqual(problems(5), []);
    assert.deepEqual(problems(6), [[0x10010, "leads into the middle of a free block"]]);
    assert.deepEqual([...scene(6).lists[0].broken], [1]);
  });
});

describe("view without a sound walking function", () => {
  const LIST = [0x1006c, 0x1002c, 0x100ac];
  const walkers: [string, string, RegExp][] = [
    ["is empty", "return;", /yields nothing, although there is unused space/],
    ["throws", "throw new Error('no');", /threw Error: no/],
    ["is endless", "for (;;) yield { address: 8, size: 8 };", /did not finish/],
    ["yields no block", "yield 5;", /yielded 5, which is not a block/],
    ["yields a live block", "yield { address: 0x1000c, size: 32 };", /owns block #0/],
    ["wipes the list", "store(HEAD, 0); sbrk(64);", /yields nothing/],
  ];
  for (const [name, statements, doubt] of walkers) {
    it(`infers the list where it ${name}, and says why`, async () => {
      using folder = scratch({ "allocator.ts": withWalker(statements), "holes.rep": TWO_HOLES });
      const { scene, run } = await viewed(folder.path, "lab4", "holes.rep", ...MINE);
      const { lists, listsFrom, freeFrom, doubts } = scene(8);
      assert.deepEqual(lists.map(({ nodes }) => addresses(nodes)), [LIST]);
      assert.deepEqual([freeFrom, listsFrom], ["heapBlocks()", undefined]);
      assert.match(doubts.join(), doubt);
      assert.equal(run.calls.heapBytes[8], 4112);
    });
  }

  it("does not believe a walk of the heap that leaves a payload out", async () => {
    const source = edited(EXPLICIT_LIST, [
      "    yield { address: block, size: sizeOf(block), free",
      "    if (block !== 0x1004c) yield { address: block, size: sizeOf(block), free",
    ]);
    using folder = scratch({ "allocator.ts": source, "holes.rep": TWO_HOLES });
    const { scene } = await viewed(folder.path, "lab4", "holes.rep", ...MINE);
    assert.deepEqual(scene(8).doubts, ["heapBlocks() yields no block that holds all of #2."]);
    assert.deepEqual([scene(8).freeFrom, scene(8, "walks").freeFrom], [
      "freeBlocks()",
      "heapBlocks()",
    ]);
  });

  it("records the run as it is where the function changes the allocator's variables", async () => {
    const source = edited(withWalker("walked = true;"), [
      "export function malloc(size: number): number {",
      "let walked = false;\nexport function malloc(size: number): number { if (walked) load(HEAD);",
    ]);
    using folder = scratch({ "allocator.ts": source, "holes.rep": TWO_HOLES });
    const { scene, run } = await viewed(folder.path, "lab4", "holes.rep", ...MINE);
    const sound = await viewed(folder.path, "lab4", "holes.rep", "--solution");
    assert.deepEqual(run.calls.work, sound.run.calls.work);
    assert.match(scene(8).doubts.join(), /changes what later calls do/);
  });

  for (const lab of ["lab1", "lab2", "lab3", "lab4", "lab5"]) {
    it(`finds the free blocks that the solution of ${lab} yields`, async () => {
      const sizes = [100, 200, 100, 300, 100, 400, 100, 500, 100];
      const trace = [...sizes.map((size, id) => `a ${id} ${size}`), "f 3", "f 1", "f 7", "f 5"];
      using folder = scratch({ "holes.rep": rep(trace) });
      const { scene, model } = await viewed(folder.path, lab, "holes.rep", "--solution");
      const [walked, inferred] = [scene(model.lastStep), scene(model.lastStep, "machine")];
      assert.deepEqual([walked.doubts, inferred.freeFrom], [[], undefined]);
      assert.ok(walked.freeFrom && walked.free.length >= 4);
      const nodes = inferred.lists.flatMap(({ nodes }) => addresses(nodes));
      assert.deepEqual(
        nodes.filter((address) => address >= 0x10000).sort(),
        addresses(walked.free),
      );
      for (const block of walked.free) {
        const isNear = ({ address, size }: typeof block) =>
          Math.abs(address - block.address) <= 16 && Math.abs(size - block.size) <= 16;
        assert.ok(inferred.free.some(isNear), `nothing inferred near ${block.address}`);
      }
    });
  }
});
