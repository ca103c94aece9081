import { type Failure, findLab, type Frame } from "../../mod.ts";
import { resolveOptions } from "../../src/manifest/options.ts";
import { explainRun } from "../support/explain.ts";
import { runCheck } from "../../src/scenario/run_check.ts";
import { DEFAULT_LIMITS as limits } from "../../src/languages/limits.ts";
import { loadProgram } from "../../src/sandbox/load.ts";
import { edited, kitText } from "../support/cli.ts";

/** A slip that a student could make, and what the kit must then say. Lines are given by their text. */
export interface Bug {
  bug: string;
  /** The sound allocator that it is planted in, if not the lab's solution. */
  base?: string;
  edits: [from: string, to: string][];
  /** The least and the most that a fair teacher would give it, out of 100. */
  fair?: [min: number, max: number];
  /** The check whose failure leads the screen. */
  check: string;
  message: RegExp;
  /** The line that the failure points at. */
  at?: string;
  /** One of the lines that called it. */
  calledFrom?: string;
  /** The line that last wrote a word that the failure came from, or a caller of that line. */
  writtenAt?: string;
  /** Set where the shortest repro has ten calls or more. */
  hasLongRepro?: true;
}

export const sourceOf = (lab: string, { base = `solutions/${lab}/allocator.ts`, edits }: Bug) =>
  edited(kitText(base), ...edits);

/** Runs a lab's checks in order, in this process, and explains the first that fails. */
export const firstFailure = async (labName: string, source: string) => {
  const lab = await findLab(labName);
  const entry = "allocator.ts";
  const program = await loadProgram({ entry, files: { [entry]: source } }, limits);
  const session = { program, lab, limits, options: resolveOptions(lab, {}) };
  for (const check of lab.checks) {
    const failure = explainRun(session, (recorded) => {
      const { fault } = runCheck(recorded, check, 1);
      if (fault) throw fault;
    });
    if (failure) return { name: check.name, ...failure };
  }
  return undefined;
};

/** The lines that a failure shows, by the fields of a bug that name them. */
export const linesShown = ({ location, callers = [], origins = [] }: Partial<Failure>) => {
  const known = (frames: readonly (Frame | undefined)[]) =>
    frames.flatMap((one) => one?.line ?? []);
  return {
    at: known([location]),
    calledFrom: known(callers),
    writtenAt: known(origins.flatMap(({ location, callers }) => [location, callers?.[0]])),
  };
};
