// A repro for other tools: a course's driver, or gdb and the sanitizers.

import { InputError } from "../base/input_error.ts";
import type { CForm } from "../languages/c/compiler/form.ts";
import type { Submission } from "../languages/submission.ts";
import { HEAP_BASE, MAX_HEAP_SIZE } from "../machine/layout.ts";
import { blockOf, type Call, describeStep, sizeOf } from "../referee/call.ts";
import { formatRep } from "../traces/format_rep.ts";
import { NO_SLOT, TraceBuilder } from "../traces/trace.ts";
import type { Recording } from "./recording.ts";

/** A repro as a classic `.rep`, without its opening calls and its looks at the heap. */
export function reproAsRep({ calls }: Recording): string {
  const builder = new TraceBuilder();
  for (const call of calls) {
    const [size = 0, block = NO_SLOT] = [sizeOf(call), blockOf(call)];
    if (size < 0 || size >= 2 ** 32 || (call.role === "other" && builder.length > 0)) {
      throw new InputError(`A .rep cannot hold the call ${describeStep(call)}`);
    }
    if (call.role === "allocate") builder.allocate(size, block);
    else if (call.role === "resize") builder.resize(block, size);
    else if (call.role === "release") builder.release(block);
  }
  if (builder.length === 0) throw new InputError("This repro ends before its first allocation");
  return formatRep(builder.build("repro"));
}

/** How a C program gets at the allocator. */
export interface NativeBuild {
  readonly form: CForm;
  /** The allocator's file, as `#include` must name it. */
  readonly include: string;
  readonly submission: Submission;
  /** The command that builds and runs the program. */
  readonly command: string;
}

/** A repro as a C program, which includes the allocator and stands in for memlib. */
export function reproAsC({ setup, calls }: Recording, build: NativeBuild): string {
  const { form, include, submission: { defines, files }, command } = build;
  const { limit = MAX_HEAP_SIZE, alignment = 8, gaps, zeroed, segment, options = {} } = setup;
  const { macros } =
    form.variants.find(({ when }) =>
      Object.entries(when).every(([name, value]) => options[name] === value)
    ) ?? form.variants[0];
  const ownNames = Object.values(form.functions).filter((name) =>
    /^(\w{1,2}alloc|free)$/.test(name)
  );
  const settings = {
    LIMIT: limit,
    ALIGNMENT: alignment,
    GAP: gaps ? 4096 : 0,
    JUNK: zeroed ? 0 : 1,
    // A course's own header has the last word on these types.
    INCREMENT: /_sbrk\((int|size_t)\b/.exec(files["memlib.h"])?.[1] ?? "intptr_t",
    INIT: /mem_init\(bool\b/.test(files["memlib.h"]) ? "_Bool sparse" : "void",
    BLOCKS: calls.reduce((count, { block = 0 }) => Math.max(count, block + 1), 1),
  };
  const defined = (values: object, prefix: string = ""): string =>
    Object.entries(values).map(([name, value]) => `#define ${prefix}${name} ${value}\n`).join("");
  return `// A failing sequence of calls. To run it under the sanitizers, or to build it for gdb:
//   ${command}

${defined(settings, "REPRO_")}${defined({ ...macros, ...defines })}${SUPPORT}
${defined(Object.fromEntries(ownNames.map((name) => [name, `your_${name}`])))}#include "${include}"

int main(void) {
  HIDE(repro_heap, sizeof repro_heap);
${segment ? "  repro_grow(REPRO_LIMIT, 1);\n" : ""}${
    calls.map((call) => `  ${statementOf(call, form, segment)}\n`).join("")
  }  puts("The repro passes.");
  return 0;
}
`;
}

function statementOf(call: Call, { functions }: CForm, segment?: boolean): string {
  const { role, args, block, mayFail } = call;
  const name = functions[call.name] ?? call.name;
  const shown = args.map((arg, index) => {
    if (typeof arg !== "number") {
      return role === "other"
        ? `repro_at[${arg.block}] + ${arg.offset}`
        : `repro_give(${arg.block})`;
    }
    if (index === 0 && (role === "release" || role === "resize")) return "NULL";
    if (segment && role === "other" && arg === HEAP_BASE && index === 0) return "repro_heap";
    return arg >= 2 ** 64 ? "SIZE_MAX" : arg >= 2 ** 31 ? `(size_t)${BigInt(arg)}u` : arg;
  });
  // Courses differ on whether their heap checker takes an argument.
  if (role === "inspect") return `((void (*)(int))${name})(0);`;
  const made = `${name}(${shown.join(", ")})`;
  if (role === "release" && blockOf(call) !== undefined) {
    return `${made}, repro_size[${blockOf(call)}] = 0;`;
  }
  if (block === undefined) return `${made};`;
  const size = call.zeroed ? `(size_t)${shown[0]} * ${shown[1]}` : shown[role === "resize" ? 1 : 0];
  return `repro_take(${block}, ${made}, ${size}, ${mayFail ? 1 : 0});`;
}

const SUPPORT = String.raw`
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

// Under AddressSanitizer, a touch of a live payload or beyond the heap stops at its line.
#if __has_include(<sanitizer/asan_interface.h>)
#include <sanitizer/asan_interface.h>
#define HIDE ASAN_POISON_MEMORY_REGION
#define SHOW ASAN_UNPOISON_MEMORY_REGION
#else
#define HIDE(address, size) ((void)0)
#define SHOW(address, size) ((void)0)
#endif

static _Alignas(4096) unsigned char repro_heap[REPRO_LIMIT + 4096 + 256 * REPRO_GAP];
static size_t repro_break, repro_used, repro_size[REPRO_BLOCKS];
static unsigned char *repro_at[REPRO_BLOCKS];

static void *repro_grow(intptr_t size, size_t step) {
  size_t start = repro_break + (size && repro_used ? REPRO_GAP : 0);
  start = (start + step - 1) / step * step;
  if (size < 0 || repro_used + size > REPRO_LIMIT || start + size > sizeof repro_heap) return (void *)-1;
  SHOW(repro_heap + start, size);
  for (size_t at = start; REPRO_JUNK && at < start + size; at++) {
    uint32_t junk = 0xbad00000 | (uint32_t)((${HEAP_BASE} + at / 4 * 4) % 4084) * 0x9e3779b1u >> 16;
    repro_heap[at] = junk >> at % 4 * 8;
  }
  repro_used += size;
  repro_break = start + size;
  return repro_heap + start;
}

static void repro_expect(int holds, int block, const char *problem) {
  if (holds) return;
  fprintf(stderr, "block #%d %s\n", block, problem);
  abort();
}

static void repro_check(int block, size_t size) {
  SHOW(repro_at[block], size);
  for (size_t at = 0; at < size; at++) {
    repro_expect(repro_at[block][at] == (unsigned char)(37 * block + at + 90), block, "lost its data");
  }
}

// Hands a block to the allocator, to free or to resize.
static void *repro_give(int block) {
  repro_check(block, repro_size[block]);
  return repro_at[block];
}

// Takes the block that the allocator returned, and fills it.
static void repro_take(int block, void *pointer, size_t size, int may_fail) {
  unsigned char *start = pointer;
  repro_expect(start || may_fail, block, "is NULL");
  if (!start && size == 0) repro_at[block] = NULL, repro_size[block] = 0;
  if (!start) return;
  repro_expect((uintptr_t)start % REPRO_ALIGNMENT == 0, block, "is misaligned");
  repro_expect(start >= repro_heap && size <= repro_break && start + size <= repro_heap + repro_break, block, "is outside the heap");
  for (int other = 0; other < REPRO_BLOCKS; other++) {
    if (other == block || repro_size[other] == 0) continue;
    repro_expect(start + size <= repro_at[other] || repro_at[other] + repro_size[other] <= start, block, "overlaps another");
    repro_check(other, repro_size[other]);
    HIDE(repro_at[other], repro_size[other]);
  }
  repro_at[block] = start;
  repro_check(block, size < repro_size[block] ? size : repro_size[block]);
  for (size_t at = 0; at < size; at++) start[at] = 37 * block + at + 90;
  HIDE(start, repro_size[block] = size);
}

#define sbrk(size) repro_grow(size, 1)
#define mmap(address, size, ...) repro_grow(((size) + 4095) / 4096 * 4096, 4096)
void todo(void) { abort(); }
void mem_init(REPRO_INIT) {}
void mem_deinit(void) {}
void mem_reset_brk(void) {}
#define REPRO_MEMLIB(name) \
  void *name##_sbrk(REPRO_INCREMENT size) { return sbrk(size); } \
  void *name##_heap_lo(void) { return repro_heap; } \
  void *name##_heap_hi(void) { return repro_heap + repro_break - 1; } \
  size_t name##_heapsize(void) { return repro_break; } \
  size_t name##_pagesize(void) { return 4096; } \
  void *name##_memcpy(void *to, const void *from, size_t size) { return memcpy(to, from, size); } \
  void *name##_memset(void *to, int byte, size_t size) { return memset(to, byte, size); }
REPRO_MEMLIB(mem)
#ifdef __LP64__
REPRO_MEMLIB(mm)
uint64_t mem_read(const void *from, size_t size) { uint64_t value = 0; memcpy(&value, from, size); return value; }
void mem_write(void *to, uint64_t value, size_t size) { memcpy(to, &value, size); }
#endif
`;
