import assert from "node:assert/strict";
import { before, describe, it } from "node:test";
import { Fault, type LabResult, loadAllocator } from "../mod.ts";
import {
  assertCaught,
  COMPILERS,
  firstFailure,
  gradedTogether,
  MM,
  WIDTHS,
  withCode,
} from "./support/c.ts";
import { edited, lineWith, scratch } from "./support/cli.ts";

type Case = [source: string, message: RegExp, line?: string];
const bug = (from: string, to: string) => edited(MM, [from, to]);

const CATALOGUE: Record<string, Case> = {
  "a store through NULL": [
    bug("if (head != NULL) head->previous = block;", "head->previous = block;"),
    /init\(\) wrote to NULL \+ (8|12)/,
    "head->previous = block;",
  ],
  "freeing NULL": [
    bug("  if (pointer == NULL) return;\n", ""),
    /free\(NULL\) read from NULL - 4/,
    "static size_t size_of",
  ],
  "a link that was never written": [
    bug("  block->previous = NULL;\n", ""),
    /wrote to 0xbad0.*outside the heap[^]*read before it was written/,
    "else previous->next = next;",
  ],
  "a write past the end of the heap": [
    bug("offset(block, size)->header = ALLOCATED;", "offset(fresh, size)->header = ALLOCATED;"),
    /outside the heap, which ends at/,
    "offset(fresh, size)->header",
  ],
  "a flag bit left in a size": [
    bug("return tag & ~(ALIGNMENT - 1);", "return tag;"),
    /misaligned/,
    "Tag above =",
  ],
  "a copy that is too long": [
    bug("MIN(size, capacity)", "capacity"),
    /realloc.* wrote to .*outside the heap/,
    "memcpy(moved",
  ],
  "a copy that is too short": [
    bug("MIN(size, capacity)", "MIN(size, capacity) / 2"),
    /lost byte \d+ of block/,
    "void *mm_realloc",
  ],
  "a link back that is left stale": [
    bug("  if (next != NULL) next->previous = previous;\n", ""),
    /wrote into block #\d+, which the program still owns/,
    "else previous->next = next;",
  ],
  "a search that never moves on": [
    bug("size_of(block) < size) block = block->next;", "size_of(block) < size) block->next;"),
    /did not finish: an endless loop/,
    "while (block != NULL",
  ],
  "a size that wraps around": [
    bug("size == 0 || size > MAX_REQUEST", "size == 0"),
    /malloc\((\d{10}|SIZE_MAX)\)/,
  ],
  "a failed mem_sbrk taken for memory": [
    bug("  if (fresh == (void *)-1) return NULL;\n", ""),
    /malloc\(\d+\) wrote to NULL \+ \d+/,
    "offset(block, size)->header = ALLOCATED;",
  ],
};

const PITFALLS: Record<string, Case> = {
  "a store to NULL that an optimiser would drop": [
    withCode("*(int *)0 = 1;"),
    /wrote to NULL$/m,
    "*(int *)0",
  ],
  "an empty loop that an optimiser would drop": [
    withCode("while (size > 0)\n{\ncontinue;\n}"),
    /endless loop/,
    "while (size > 0)",
  ],
  "a loop of goto": [withCode("again:\ngoto again;"), /endless loop/, "goto again"],
  "endless recursion": [
    withCode("sink(1);", "static int sink(int depth) {\nreturn sink(depth + 1) + 1;\n}"),
    /overflowed the stack: the recursion/,
    "return sink(depth",
  ],
  "recursion that is shallow and never done": [
    withCode("fork2(60);", "static int fork2(int n) { return n && fork2(n - 1) + fork2(n - 1); }"),
    /endless recursion, or far too many calls/,
    "static int fork2",
  ],
  "a frame that reaches down to the heap": [
    withCode("vast();", "static void vast(void) { char bytes[200 << 20]; bytes[0] = 1; }"),
    /overflowed the stack: its local variables/,
    "static void vast",
  ],
  "an index past an array of variable length": [
    withCode(
      "for (int n = 1; n < 3; n++) { int array[n]; array[0] = n; }\nint last[size]; last[9999] = 0;",
    ),
    /outside the stack/,
    "last[9999]",
  ],
  "a variable that was never set": [
    withCode("Block *unset;\nunset->header = 0;"),
    /a local variable that was read before it was written/,
    "unset->header",
  ],
  "an index past a global array": [
    withCode("lists[size] = 0;", "static void *lists[8];\nstatic int after = 1;"),
    /wrote to 0x[\da-f]+, past the end of lists\nlists has (32|64) bytes/,
    "lists[size]",
  ],
  "a write to a string": [withCode('*"text" = 0;'), /a constant or a string/, '*"text"'],
  "a structure read through NULL, to be passed by value": [
    withCode("take(*(Block *)NULL);", "static void take(Block block) {}"),
    /read from NULL/,
    "take(*(Block",
  ],
  "a division by zero": [withCode("size /= size - 8;"), /divided by zero/, "size /="],
  "a call through NULL": [
    withCode("void (*none)(void) = 0;\nnone();"),
    /pointer that is no function/,
    "none();",
  ],
  "a failed assertion": [
    withCode("assert(size > 8);", "#include <assert.h>"),
    /malloc\(8\) failed assert\(size > 8\)/,
    "assert(size",
  ],
  "the real malloc": [
    withCode("return malloc(size);"),
    /called the real malloc/,
    "return malloc(size)",
  ],
  "a misspelled function": [
    withCode("find_fti(size);"),
    /called find_fti, which neither/,
    "find_fti",
  ],
  "assembly that runs": [withCode('__asm__("hlt");'), /reached inline assembly/, "hlt"],
  "the least integer over -1": [
    withCode("int least = INT_MIN;\nleast /= 7 - (int)size;"),
    /least integer/,
    "least /=",
  ],
  "a heap that is reset while in use": [
    withCode("if (size == 8) mem_reset_brk();"),
    /never shrinks/,
    "mem_reset_brk",
  ],
  "exit": [withCode("exit(3);"), /called exit\(3\)/, "exit(3)"],
};

const SOURCES = Object.fromEntries(
  Object.entries(CATALOGUE).map(([name, [source]]) => [name, source]),
);

for (
  const [compiler, bits] of COMPILERS.flatMap((name) => WIDTHS.map((bits) => [name, bits] as const))
) {
  describe(`bugs in C, compiled by ${compiler} for ${bits} bits`, () => {
    let results: Record<string, LabResult>;
    before(async () => {
      const only = "^(first-block|clean-accesses|t3|reuse|t5|huge|exhaustion|merge-next)$";
      results = await gradedTogether(SOURCES, compiler, "--only", only, "--bits", String(bits));
    });

    for (const [name, [source, message, line]] of Object.entries(CATALOGUE)) {
      it(`catches ${name}`, () => assertCaught(results[name], source, message, line));
    }

    it("names each function on the way, however small", () => {
      const [source] = CATALOGUE["a store through NULL"];
      const { location, callers = [] } = firstFailure(results["a store through NULL"]);
      assert.deepEqual([location!, ...callers].map((frame) => [frame.function, frame.line]), [
        ["link_block", lineWith(source, "head->previous = block")],
        ["release", lineWith(source, "  link_block(block);")],
        ["grow", lineWith(source, "return release(")],
        ["mm_init", lineWith(source, "return grow(")],
      ]);
    });
  });
}

for (const bits of WIDTHS) {
  describe(`what only C can get wrong, on ${bits} bits`, () => {
    const load = async (source: string, setup = {}) => {
      using folder = scratch();
      return await loadAllocator("lab4", { file: folder.write("mm.c", source), bits, ...setup });
    };

    for (const [name, [source, message, line]] of Object.entries(PITFALLS)) {
      it(`catches ${name}`, async () => {
        const heap = await load(source);
        assert.throws(() => heap.allocate(8), (fault) => {
          assert.ok(fault instanceof Fault);
          assert.match([fault.message, ...fault.details.notes ?? []].join("\n"), message);
          assert.equal(fault.details.frames?.[0].line, lineWith(source, line!));
          return true;
        });
      });
    }

    const FORGIVEN: Record<string, Case> = {
      "a word past the end of the heap": [
        withCode("*(int *)((char *)mem_heap_hi() + 1) = 0;"),
        /outside the heap/,
        "mem_heap_hi()",
      ],
      "an unaligned word": [
        withCode("size += 0 * *(int *)((char *)mem_heap_lo() + 1);"),
        /misaligned/,
        "mem_heap_lo()",
      ],
      "a word before the first variable": [
        `static int first[4];\n${withCode("first[(int)size - 9] = 5;")}`,
        /before the start of first/,
        "first[(int)",
      ],
      "a word past a variable": [
        withCode("lists[size] = 0;", "static void *lists[8];"),
        /past the end of lists/,
        "lists[size]",
      ],
      "an overlapping memcpy": [
        withCode(
          'char text[] = "abcd"; memcpy(text + 1, text, size - 5); if (strcmp(text, "aabc")) abort();',
        ),
        /overlap/,
        "memcpy(text",
      ],
    };
    for (const [name, [source, message, line]] of Object.entries(FORGIVEN)) {
      it(`notes ${name}, and carries on`, async () => {
        const heap = await load(source, { forgiving: true });
        heap.release(heap.allocate(8));
        assert.match(heap.forgiven!.message, message);
        assert.equal(heap.forgiven!.details.frames?.[0].line, lineWith(source, line!));
      });
    }

    it("forgives no write that runs from one variable into the next", async () => {
      const source = withCode("memset(lists, 0, 200 + size);", "static void *lists[8];");
      const heap = await load(source, { forgiving: true });
      assert.throws(() => heap.allocate(8), /past the end of lists/);
    });

    it("keeps variables across a reload, and forgets what was left on the stack", async () => {
      const heap = await load(withCode(
        'static int calls; int here, *left = &here - 4096; printf("%d%d ", ++calls, *left == 7);' +
          "*left = 7;",
      ));
      heap.allocate(8);
      heap.allocate(8);
      heap.reload();
      heap.allocate(8);
      assert.equal(heap.takeOutput(), "10 21 30 ");
    });

    it("counts variables and the heap as work, and not the stack or constants", async () => {
      const workOf = async (statements: string) => {
        const heap = await load(withCode(statements, "int global; const int primes[] = {2, 3};"));
        heap.allocate(8);
        return heap.lastAccesses;
      };
      const free = await workOf(
        "int local[99] = {1}; for (int i = 0; i < 99; i++) local[i] += primes[i % 2];",
      );
      assert.equal(await workOf(""), free);
      assert.equal(
        await workOf("global++; global++; char copy[65]; memcpy(copy, mem_heap_lo(), 65);"),
        free + 6,
      );
    });
  });
}
