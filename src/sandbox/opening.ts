import type { CompileRequest } from "../languages/c/compiler/build.ts";
import type { Opening } from "../pool/protocol.ts";
import { isC } from "../languages/submission.ts";

// Deno reads ahead every module that is named by a literal. These two are not, so that a run in
// TypeScript never pays for them.
const COMPILER = new URL("../toolchain/compile.ts", import.meta.url).href;
/** The module that runs compiled C. */
export const C_LOADER: string = new URL("../languages/c/runtime/program.ts", import.meta.url).href;

/** Compiles a submission if it is in C, which a sandbox has no permission to do. */
export async function openingFor(request: CompileRequest & Opening): Promise<Opening> {
  const { submission, limits } = request;
  if (!isC(submission.entry)) return { submission, limits };
  const { compileC }: typeof import("../toolchain/compile.ts") = await import(COMPILER);
  return { submission, limits, build: await compileC(request) };
}
