/** Bad usage or input. The command line prints its message as one line and exits with status 2. */
export class InputError extends Error {
  /** Tells it from other errors in a log. */
  override readonly name: string = "InputError";
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
