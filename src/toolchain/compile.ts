import { InputError } from "../base/input_error.ts";
import { inParallel } from "../base/parallel.ts";
import type { CBuild, CompileRequest, Outcome } from "../languages/c/compiler/build.ts";
import { cacheKey, readCached, writeCached } from "./cache.ts";
import { chooseToolchain } from "./choose_toolchain.ts";
import { findCForm } from "../languages/c/compiler/form.ts";
import { Pipeline } from "../languages/c/compiler/pipeline.ts";

const MAX_PARALLEL_VARIANTS = 4;

/**
 * Compiles a submission in C. What is wrong with the file is part of the result. Throws an
 * `InputError` if the lab takes no C, or there is no compiler.
 */
export async function compileC(request: CompileRequest): Promise<CBuild> {
  const { submission, limits, labUrl, timed = false } = request;
  const form = labUrl && await findCForm(labUrl);
  if (!form) {
    throw new InputError(`${submission.entry} is written in C, and this lab takes only TypeScript`);
  }
  const toolchain = await chooseToolchain();
  const key = cacheKey([toolchain.identity, submission, form, limits.staticBytes, timed]);
  const cached = readCached(key);
  if (cached) return cached;

  const pipeline = new Pipeline({ ...request, toolchain, form });
  const outcomes: Outcome[] = [await pipeline.compile(form.variants[0])];
  const rest = "wasm" in outcomes[0] ? [...form.variants.entries()].slice(1) : [];
  const jobs = Math.min(navigator.hardwareConcurrency, MAX_PARALLEL_VARIANTS);
  await inParallel(rest, jobs, async ([index, variant]) => {
    outcomes[index] = await pipeline.compile(variant);
  });

  const build = { form, outcomes };
  if (pipeline.isRepeatable) writeCached(key, build);
  return build;
}
