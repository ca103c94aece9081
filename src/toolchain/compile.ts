import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError } from "../base/input_error.ts";
import { isFile } from "../host/paths.ts";
import type { CBuild, CompileRequest } from "../languages/c/compiler/build.ts";
import type { CForm } from "../languages/c/compiler/form.ts";
import { buildC } from "../languages/c/compiler/pipeline.ts";
import type { Toolchain } from "../languages/c/compiler/toolchain.ts";
import type { Bits } from "../languages/submission.ts";
import { cacheKey, readCached, writeCached } from "./cache.ts";
import { kitHeaders } from "./headers.ts";
import { findSystemClang } from "./system_clang.ts";
import { yowaspClang } from "./yowasp_clang.ts";

const chosen: Partial<Record<Bits, Promise<Toolchain>>> = {};
let bundled: Toolchain | undefined;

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
  const { bits = 32 } = submission;
  const toolchain = await (chosen[bits] ??= choose(bits));
  const key = cacheKey([toolchain.identity, submission, form, limits.staticBytes, timed], "build");
  const cached = readCached<CBuild>(key);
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

/** The one that `HEAPLAB_CLANG` names; else the system's where it will do, else @yowasp/clang. */
async function choose(bits: Bits): Promise<Toolchain> {
  const setting = Deno.env.get("HEAPLAB_CLANG");
  if (setting === "yowasp") return bundled ??= yowaspClang();
  const isPath = setting && /[\\/]/.test(setting);
  const found = findSystemClang(
    isPath ? resolve(Deno.env.get("INIT_CWD") ?? ".", setting) : setting || "clang",
  );
  if (found && await isTrusted(found, bits)) return found;
  if (!setting) return bundled ??= yowaspClang();
  throw new InputError(
    `HEAPLAB_CLANG is "${setting}", which is neither "yowasp" nor a clang that passes the ` +
      `kit's test on ${bits} bits, as versions from 14 on do`,
  );
}

async function isTrusted(toolchain: Toolchain, bits: Bits): Promise<boolean> {
  const key = cacheKey([toolchain.identity, bits], "trusted");
  if (readCached(key)) return true;
  const { passesProbe } = await import("./probe.ts");
  if (!await passesProbe(toolchain, bits)) return false;
  writeCached(key, true);
  return true;
}
