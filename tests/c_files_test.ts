import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { before, describe, it } from "node:test";
import type { LabResult } from "../mod.ts";
import { kitPath } from "../src/host/paths.ts";
import {
  assertCaught,
  COMPILERS,
  firstFailure,
  gradedTogether,
  MM,
  withCode,
} from "./support/c.ts";
import { kitText } from "./support/cli.ts";

const ACCENTS = `/* Étudiant numéro un */\n${MM.replaceAll("…", "...")}`;

const PEEK = "static int peek(void) {\n  return *(int *)8;\n}\n";

const SOUND = {
  "the newer kind of mm.c": kitText("tests/specimens/c/newer_mm.c"),
  "old C, which a new clang rejects": withCode(
    "char *text = 0x10; int address = text; long *wide = &address; if (!later(size)) return NULL;",
    "static counter;\nnothing(a) char *a; { return; }",
  ) + "int later(size) { return 1; }\n",
  "comments in Latin-1, and CRLF": Buffer.from(ACCENTS.replaceAll("\n", "\r\n"), "latin1"),
  "a file in UTF-16": Buffer.from(`\ufeff${ACCENTS}`, "utf16le"),
  // The second byte of this character of Shift JIS is a backslash.
  "a comment in Shift JIS": Buffer.concat([
    Buffer.from("// \x95\x5c\n#define SEEN\n#ifndef SEEN\n#error\n#endif\n", "latin1"),
    Buffer.from(MM.replaceAll("…", "...")),
  ]),
  "the student's own copies of the course's headers": {
    "mm.c": withCode("if (OWN_MM + OWN_CONFIG != 3) return NULL;"),
    "mm.h": '#include "config.h"\n#define OWN_MM 1\nextern int mm_init (void);\n',
    "config.h": "#define OWN_CONFIG 2\n",
    "memlib.h": "#include <unistd.h>\nvoid *mem_sbrk(intptr_t incr);\n",
  },
  "assembly, which is never assembled and so includes no file": withCode(
    '__asm__("int3"); __asm__ volatile("" ::: "memory"); if (size == 12345) __asm__("hlt");',
    '__asm__(".incbin \\"absent\\"");',
  ),
  "calls that never run, of functions that the kit lacks": withCode(
    'if (size == 12345) { free(fopen("log", "w")); mem_deinit(); raise(SIGABRT); }',
    "#include <signal.h>\n#include <stdlib.h>",
  ),
  "Penn State's memlib": {
    "mm.c": withCode(
      "uint64_t word = 0; mem_write(&word, 0x1122334455, 3); mm_memset(&word, 0x66, 1);" +
        "if (mem_read(&word, 8) != 0x334466 || mem_read(&word, 2) != 0x4466) return NULL;" +
        "if (mm_heap_hi() + 1 != mm_heap_lo() + mm_heapsize() || mm_pagesize() != 4096) return NULL;",
    ).replaceAll("mem_sbrk(", "mm_sbrk("),
    "memlib.h":
      "#include <stddef.h>\nvoid *mm_sbrk(intptr_t), *mm_heap_lo(void), *mm_heap_hi(void);\n" +
      "uint64_t mem_read(const void *, size_t); void mem_write(void *, uint64_t, size_t);\n",
  },
  "mm_checkheap and a void function, called above their definitions": withCode(
    "if (!mm_checkheap(__LINE__)) return NULL; note(size);",
  ) + "bool mm_checkheap(int line) { return line > 0; }\nstatic void note(size_t size) {}\n",
  "an included .c file": {
    "mm.c": withCode("if (part() != 7) return NULL;", '#include "part.c"'),
    "part.c": "static int part(void) { return 7; }\n",
  },
  "variables up to the limit, with a team and a large constant": withCode(
    "table[0] = constant[size];",
    'char table[1020]; const int constant[9000] = {1}; team_t team = {"", "", "", "", ""};',
  ),
};

const OUTSIDE = JSON.stringify(kitPath("src", "languages", "c", "include", "errno.h"));
const REFUSED: Record<string, [top: string, message: RegExp, statement?: string]> = {
  "a syntax error, in the compiler's words": [
    "int broken = ;",
    /does not compile: expected expression\nmm\.c:\d+:14: error: expected expression\n.*int broken/,
  ],
  "a file by its absolute path": [`#include ${OUTSIDE}`, /file not found[^]*sees only/],
  "a file by way of ..": [`#include <../../../../../../${OUTSIDE.slice(2, -1)}>`, /not found/],
  "a file by a macro": [`#include FILE_NAME`, /file not found/],
  "a file of the compiler's own": ['#include "/usr/include/stdint.h"', /file not found/],
  "an embedded file": [`#embed ${OUTSIDE}`, /file not found|invalid preprocessing directive/],
  "arithmetic on long double": ["", /long double/, "size = size * 1.5L;"],
  "a vector": [
    "typedef int Four __attribute__((vector_size(16)));",
    /a vector/,
    "Four all; all += all;",
  ],
  "an atomic operation": ["", /an atomic operation/, "__sync_fetch_and_add(&size, 1);"],
  "a variable that is only declared": ["extern int absent;", /variable absent/, "absent = 1;"],
  "too much static data": [
    "int table[256];",
    /has 1,028 bytes of writable static data; the limit is 1,024\nThe largest is table/,
  ],
  "a built-in that could reach memory unchecked": [
    "",
    /built-in wasm\.memory\.grow/,
    "__builtin_wasm_memory_grow(0, 1);",
  ],
};
const refusedSource = ([top, , statement = ""]: typeof REFUSED[string]) =>
  `#define FILE_NAME ${OUTSIDE}\n${withCode(statement, top)}`;

/** @yowasp/clang is slow, so it gets only the cases in which compilers are likely to differ. */
const FOR_BOTH =
  /newer|old C|syntax|absolute|own$|embedded|long double|vector|assembly|memlib|checkheap/;
const casesFor = <Case>(compiler: string, cases: Record<string, Case>) =>
  Object.entries(cases).filter(([name]) => compiler !== "yowasp" || FOR_BOTH.test(name));

for (const compiler of COMPILERS) {
  const [sound, refused] = [casesFor(compiler, SOUND), casesFor(compiler, REFUSED)];
  describe(`files in C, compiled by ${compiler}`, () => {
    let results: Record<string, LabResult>;
    before(async () => {
      const handIns = {
        ...Object.fromEntries(sound),
        ...Object.fromEntries(refused.map(([name, c]) => [name, refusedSource(c)])),
        probe: `#if __has_include(${OUTSIDE})\n#error seen\n#endif\n${MM}`,
        incomplete: MM.replace("void *mm_realloc", "void *resize"),
        header: { "mm.c": withCode("peek();", '#include "peek.h"'), "peek.h": PEEK },
      };
      results = await gradedTogether(handIns, compiler, "--only", "t5");
    });
    const assertPassed = (name: string) =>
      assert.deepEqual(results[name].checks.filter(({ status }) => status !== "passed"), []);

    for (const [name] of sound) it(`takes ${name}`, () => assertPassed(name));

    for (const [name, refusal] of refused) {
      it(`refuses ${name}`, () => {
        const [top, message, statement] = refusal;
        assertCaught(results[name], refusedSource(refusal), message, statement ?? top);
        assert.deepEqual([firstFailure(results[name]).kind, results[name].score], ["load", 0]);
      });
    }

    it("does not even tell whether another file exists", () => assertPassed("probe"));

    it("lets a missing function cost only the checks that call it", () => {
      assert.equal(results.incomplete.checks[0].status, "passed");
      assert.equal(firstFailure(results.incomplete).kind, "missing");
    });

    it("finds a fault in the student's own header", () => {
      const { location, callers } = firstFailure(results.header);
      assert.deepEqual(location, { file: "peek.h", line: 2, function: "peek" });
      assert.equal(callers?.[0].function, "mm_malloc");
    });
  });
}
