import assert from "node:assert/strict";
import { join } from "node:path";
import type { LabResult } from "../../mod.ts";
import { failuresByCause } from "../../src/grading/result.ts";
import { buildC } from "../../src/languages/c/compiler/pipeline.ts";
import type { Toolchain } from "../../src/languages/c/compiler/toolchain.ts";
import { loadC } from "../../src/languages/c/runtime/program.ts";
import { DEFAULT_LIMITS } from "../../src/languages/limits.ts";
import type { Bits } from "../../src/languages/submission.ts";
import { kitHeaders } from "../../src/toolchain/headers.ts";
import { findSystemClang } from "../../src/toolchain/system_clang.ts";
import { yowaspClang } from "../../src/toolchain/yowasp_clang.ts";
import { edited, kitText, lineWith, scratch, task } from "./cli.ts";

export const MM = kitText("solutions/lab4/mm.c");

/** The settings of HEAPLAB_CLANG that pick the system's clang and @yowasp/clang. */
export const COMPILERS = ["clang", "yowasp"];

export const WIDTHS: Bits[] = [32, 64];

const bundled = yowaspClang();
export const toolchainOf = (compiler: string): Toolchain =>
  compiler === "yowasp" ? bundled : findSystemClang(compiler)!;

/** Loads any C in this process, to call the functions `names` with no referee. */
export const loadFunctions = async (
  source: string,
  names: string[],
  bits: Bits,
  compiler = "clang",
) => {
  const functions = Object.fromEntries(names.map((name) => [name, name]));
  const build = await buildC({
    submission: { entry: "a.c", files: { "a.c": source }, bits },
    form: { file: "a.c", functions, omits: [], variants: [{ when: {}, macros: {} }] },
    limits: DEFAULT_LIMITS,
    headers: kitHeaders(),
    toolchain: toolchainOf(compiler),
  });
  const program = loadC(build, DEFAULT_LIMITS);
  const [{ machine }, instance] = [program, program.instantiate()];
  const call = (name: string, argument?: number) => {
    machine.beginCall(DEFAULT_LIMITS.callWork);
    return instance.call(name, argument);
  };
  return { machine, call, warnings: program.warnings! };
};

/** What a program prints when gcc builds it. */
export const nativeOutput = async (source: string, bits: Bits) => {
  using folder = scratch({ "a.c": source });
  const run = (program: string, ...args: string[]) =>
    new Deno.Command(program, { args, cwd: folder.path }).output();
  const built = await run(
    "gcc",
    `-m${bits}`,
    "-msse2",
    "-mfpmath=sse",
    "-fwrapv",
    "-w",
    "a.c",
    "-lm",
  );
  assert.ok(built.success, new TextDecoder().decode(built.stderr));
  return new TextDecoder().decode((await run(join(folder.path, "a.out"))).stdout);
};

/** The solution, with `top` above its functions and `statements` first in mm_malloc. */
export const withCode = (statements: string, top = "") =>
  edited(
    MM,
    ["// Fields\n", `${top}\n`],
    ["void *mm_malloc(size_t size) {\n", `void *mm_malloc(size_t size) {\n${statements}\n`],
  );

type HandIn = string | Uint8Array | Record<string, string>;

/** Grades each hand-in for lab 4, all in one command, so that a compiler starts only once. */
export const gradedTogether = async (
  handIns: Record<string, HandIn>,
  compiler: string,
  ...flags: string[]
) => {
  using folder = scratch();
  const names = Object.keys(handIns);
  names.forEach((name, index) => {
    const handIn = handIns[name];
    const isOneFile = typeof handIn === "string" || handIn instanceof Uint8Array;
    for (const [file, content] of Object.entries(isOneFile ? { "mm.c": handIn } : handIn)) {
      folder.write(`class/s${index}/${file}`, content);
    }
  });
  const env = { HEAPLAB_CLANG: compiler, HEAPLAB_CACHE: join(folder.path, "cache") };
  const ran = await task(["grade", "lab4", "class", "--out", "out", ...flags], folder.path, env);
  assert.ok(ran.code < 2, ran.stderr);
  return Object.fromEntries(names.map((name, index): [string, LabResult] => [
    name,
    JSON.parse(folder.read(`out/students/s${index}.json`)),
  ]));
};

export const firstFailure = (result: LabResult) => {
  const failure = failuresByCause(result)[0]?.[0];
  assert.ok(failure, "expected a check to fail");
  return failure;
};

/** Asserts that the first failure says `message`, at the line of `source` that holds `code`. */
export const assertCaught = (result: LabResult, source: string, message: RegExp, code?: string) => {
  const failure = firstFailure(result);
  assert.match([failure.message, ...failure.notes ?? []].join("\n"), message);
  if (code === undefined) return;
  assert.deepEqual([failure.location?.file, failure.location?.line], [
    "mm.c",
    lineWith(source, code),
  ]);
};
