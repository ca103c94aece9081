import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError } from "../base/input_error.ts";
import { isFile } from "../host/paths.ts";
import type { CBuild, CompileRequest } from "../languages/c/compiler/build.ts";
import type { CForm } from "../languages/c/compiler/form.ts";
import { buildC } from "../languages/c/compiler/pipeline.ts";
import type { Toolchain } from "../languages/c/compiler/toolchain.ts";
import { cacheKey, readCached, writeCached } from "./cache.ts";
import { kitHeaders } from "./headers.ts";
import { findSystemClang, OLDEST_CLANG } from "./system_clang.ts";
import { yowaspClang } from "./yowasp_clang.ts";

let chosen: Promise<Toolchain> | undefined;

/**
 * Compiles a submission in C. What is wrong with the file is part of the result. Throws an
 * `InputError` if the lab takes no C, or there is no compiler.
 */
export async function compileC(request: CompileRequest): Promise<CBuild> {
  const { submission, limits, labUrl, timed = false } = request;
  const form = labUrl && await formOf(labUrl);
  if (!form) {
    throw new InputError(`${submission.entry} is written in C, and this lab takes only TypeScript`);
  }
  const toolchain = await (chosen ??= choose(Deno.env.get("HEAPLAB_CLANG")));
  const key = cacheKey([toolchain.identity, submission, form, limits.staticBytes, timed]);
  const cached = readCached(key);
  if (cached) return cached;

  const build = await buildC({ ...request, form, toolchain, headers: kitHeaders() });
  // After a crash or a time-out of the compiler, another try may go better.
  if (build.variants.every((variant) => "wasm" in variant || !variant.details.reason)) {
    writeCached(key, build);
  }
  return build;
}

/** The manifest's `c`, or else the default export of a `c.ts` beside it. */
async function formOf(labUrl: string): Promise<CForm | undefined> {
  const { c } = (await import(labUrl)).default;
  if (c || !labUrl.startsWith("file:")) return c;
  const beside = new URL("c.ts", labUrl);
  return isFile(fileURLToPath(beside)) ? (await import(beside.href)).default : undefined;
}

/** The one that `setting` names; else the system's where it will do, else @yowasp/clang. */
async function choose(setting: string | undefined): Promise<Toolchain> {
  if (setting === "yowasp") return yowaspClang();
  if (!setting) return await findSystemClang("clang") ?? yowaspClang();
  const isPath = /[\\/]/.test(setting);
  const found = await findSystemClang(
    isPath ? resolve(Deno.env.get("INIT_CWD") ?? ".", setting) : setting,
  );
  if (found) return found;
  throw new InputError(
    `HEAPLAB_CLANG is "${setting}", which is neither "yowasp" nor a clang of version ` +
      `${OLDEST_CLANG} or later with the target wasm32 and the linker wasm-ld`,
  );
}
