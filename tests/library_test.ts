import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { Fault, InputError, labNames, loadAllocator } from "../mod.ts";
import { kitPath } from "../src/host/paths.ts";
import { lastExample } from "./support/assignment.ts";
import { edited, kitText, lineWith, scratch } from "./support/cli.ts";

const SOLUTION = kitText("solutions/lab2/allocator.ts");

describe("loadAllocator", () => {
  it("runs the manual's example, with permission to read and no other", async () => {
    using folder = scratch({ "heap_test.ts": lastExample("docs/library.md") });
    const { code, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
      args: ["test", "--allow-read", "--config", kitPath("deno.json"), "heap_test.ts"],
      cwd: folder.path,
      env: { NO_COLOR: "1" },
    }).output();
    assert.equal(code, 0, new TextDecoder().decode(Uint8Array.of(...stdout, ...stderr)));
    assert.match(new TextDecoder().decode(stdout), /1 passed/);
  });

  it("loads every lab's solution, each on a machine of its own", async () => {
    const heaps = await Promise.all(
      labNames().map((lab) => loadAllocator(lab, { solution: true })),
    );
    const blocks = heaps.map((heap) => heap.allocate(3));
    heaps.forEach((heap, index) => heap.write(blocks[index], Uint8Array.of(index, 2, 3)));
    heaps.forEach((heap, index) => {
      assert.deepEqual([...heap.read(blocks[index])], [index, 2, 3]);
      heap.release(blocks[index]);
    });
  });

  it("leaves memInit to the caller, who can pass a freed pointer", async () => {
    const heap = await loadAllocator("lab1", { solution: true, unprepared: true });
    assert.equal(heap.call("memInit", 1), 0);
    const block = heap.allocate(100, 0);
    assert.equal(heap.release(block), 0);
    assert.deepEqual([heap.call("memFree", { block, offset: 0 }), heap.call("memError")], [-1, 5]);
    assert.deepEqual(heap.walk("memDump").map(({ size, free }) => [size, free]), [[4096, true]]);
  });

  it("throws a fault with the allocator's line, and keeps what it printed", async () => {
    const source = edited(SOLUTION, [
      "if (pointer !== NULL) insert(blockOf(pointer));",
      'console.log("freeing"); store(pointer + 1, 0);',
    ]);
    using folder = scratch();
    const heap = await loadAllocator("lab2", { file: folder.write("mine.ts", source) });
    assert.throws(() => heap.release(heap.allocate(8)), (fault) => {
      assert.ok(fault instanceof Fault);
      assert.equal(fault.details.frames?.[0].line, lineWith(source, "freeing"));
      return true;
    });
    assert.equal(heap.takeOutput(), "freeing\n");
  });

  it("does not blame the allocator for the caller's slips", async () => {
    const heap = await loadAllocator("lab2", { solution: true });
    assert.throws(() => heap.allocate(2.5), { name: "TypeError", message: /not 2\.5/ });
    assert.throws(() => heap.call("memInit", 1), { name: "TypeError", message: /named memInit/ });
  });

  it("refuses an unknown lab, option or file", async () => {
    await assert.rejects(loadAllocator("lab0"), InputError);
    await assert.rejects(loadAllocator("lab2", { options: { fit: 2 } }), /from 0 to 1/);
    await assert.rejects(loadAllocator("lab2", { file: "absent.ts" }), /no such file/);
    await assert.rejects(loadAllocator("lab2", { file: "a.ts", solution: true }), /not both/);
  });
});
