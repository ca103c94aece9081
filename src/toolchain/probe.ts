import { InputError } from "../base/input_error.ts";
import { buildC } from "../languages/c/compiler/pipeline.ts";
import type { Toolchain } from "../languages/c/compiler/toolchain.ts";
import { loadC } from "../languages/c/runtime/program.ts";
import { DEFAULT_LIMITS } from "../languages/limits.ts";
import type { Bits } from "../languages/submission.ts";
import { kitHeaders } from "./headers.ts";

// A local array, a function pointer, a structure, static data and the heap. Its last line faults.
const SOURCE = `#include <unistd.h>
typedef struct { char tag; long sum; } Cell;
static long twice(long value) { return 2 * value; }
static long (*steps[])(long) = {0, twice};
long probe(int count) {
  long local[] = {1, 2, 3, 4};
  Cell *cell = count ? sbrk(sizeof(Cell)) : 0;
  cell->sum = sizeof(Cell);
  for (int at = 0; at < count; at++) cell->sum += steps[1](local[at]);
  return cell->sum;
}`;
const FAULTING_LINE = 8;
const ACCESSES = 14;

/** Whether the kit reads what this clang writes: the right result, work, and line of a fault. */
export async function passesProbe(toolchain: Toolchain, bits: Bits): Promise<boolean> {
  const build = await buildC({
    submission: { entry: "probe.c", files: { "probe.c": SOURCE }, bits },
    form: {
      file: "probe.c",
      functions: { probe: "probe" },
      omits: [],
      variants: [{ when: {}, macros: {} }],
    },
    limits: DEFAULT_LIMITS,
    headers: kitHeaders(),
    toolchain,
  }).catch((error) => {
    // Some other program, or one that does not start.
    if (!(error instanceof InputError)) throw error;
  });
  if (!build || !("wasm" in build.variants[0])) return false;
  const program = loadC(build, DEFAULT_LIMITS);
  const { machine } = program;
  const { call } = program.instantiate();
  machine.beginCall(1000);
  if (call("probe", 4) !== bits / 4 + 20 || machine.meter.accesses !== ACCESSES) return false;
  call("probe", 0);
  return machine.fault?.details.frames?.[0]?.line === FAULTING_LINE;
}
