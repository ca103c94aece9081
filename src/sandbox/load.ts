import { Buffer } from "node:buffer";
import type { Limits } from "../languages/limits.ts";
import { FROZEN_ENGINE } from "./engines.ts";
import { C_LOADER, openingFor } from "./opening.ts";
import type { Program } from "../languages/program.ts";
import type { Memory } from "../machine/memory.ts";
import type { Opening } from "../pool/protocol.ts";
import type { Submission } from "../languages/submission.ts";
import { loadTypeScript } from "../languages/typescript/program.ts";

/**
 * Readies a submission to run in this process. Rejects with a `Fault` of kind `load` if it cannot.
 * One in C needs `labUrl`, the URL of its lab's manifest.
 */
export async function loadProgram(
  submission: Submission,
  limits: Limits,
  labUrl?: string,
): Promise<Program> {
  const program = await loadOpening(await openingFor({ submission, limits, labUrl }));
  program.machine.defaultAlignment = submission.alignment;
  return program;
}

/** The system's `memcmp`. Given offsets, it needs no views, which cost more than the comparison. */
const areEqual: Memory["areEqual"] = (a, inA, b, inB, length) =>
  Buffer.prototype.compare.call(a, b, inB, inB + length, inA, inA + length) === 0;

/** As `loadProgram`, for a submission that has been compiled if it had to be. */
export async function loadOpening({ submission, limits, build }: Opening): Promise<Program> {
  let program: Program;
  if (build) {
    const { loadC }: typeof import("../languages/c/runtime/program.ts") = await import(C_LOADER);
    program = loadC(build, limits);
  } else program = await loadTypeScript(submission, limits, FROZEN_ENGINE);
  program.machine.memory.areEqual = areEqual;
  return program;
}
