import type { Failure, Frame } from "../../mod.ts";
import { edited, kitText } from "../support/cli.ts";

/** A slip that a student could make, and what the kit must then say. Lines are given by their text. */
export interface Bug {
  bug: string;
  /** The sound allocator that it is planted in, if not the lab's solution. */
  base?: string;
  edits: [from: string, to: string][];
  /** The least and the most that a fair teacher would give it, out of 100. */
  fair: [min: number, max: number];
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
