import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { InputError } from "../base/input_error.ts";
import type { Submission } from "../languages/submission.ts";
import { readSubmission } from "../host/read_submission.ts";

const POLL_MS = 50;
/** New content must stand this long, or the editor may be half-way through writing it. */
const SETTLE_MS = 15;
/** A file may be missing this long while an editor swaps it for a new one. */
const MISSING_MS = 1000;

/**
 * Yields the submission at `path` whenever it differs from the last, or else why it cannot be read.
 *
 * This polls. Reading a few small files costs little, and unlike file events it works for every way
 * of saving, for links, and on network drives and folders shared with a container.
 */
export async function* changesTo(
  path: string,
  initial: Submission,
  signal: AbortSignal,
): AsyncGenerator<Submission | string> {
  let current: Submission | string = initial;
  let candidate: Submission | string = initial;
  let stoodMs = 0;
  while (!signal.aborted) {
    const pause = candidate === current ? POLL_MS : SETTLE_MS;
    await sleep(pause);
    const found = read(path);
    if (isDeepStrictEqual(found, current)) candidate = current;
    else if (!isDeepStrictEqual(found, candidate)) [candidate, stoodMs] = [found, 0];
    else if ((stoodMs += pause) >= (typeof found === "string" ? MISSING_MS : SETTLE_MS)) {
      yield current = candidate;
    }
  }
}

function read(path: string): Submission | string {
  try {
    return readSubmission(path);
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}
