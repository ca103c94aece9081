const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** A timer that is cancelled at the end of a `using` scope. */
export interface TimeLimit extends Disposable {
  readonly hasPassed: boolean;
}

/** Calls `stop` after `seconds`. */
export function timeLimit(seconds: number, stop: () => void): TimeLimit {
  const limit = { hasPassed: false, [Symbol.dispose]: (): void => clearTimeout(timer) };
  const timer = setTimeout(() => {
    limit.hasPassed = true;
    stop();
  }, Math.min(seconds * 1000, LONGEST_TIMER_MS));
  return limit;
}

/** Ends a process at once. */
export function kill(process: Deno.ChildProcess): void {
  try {
    process.kill("SIGKILL");
  } catch {
    // It has ended already.
  }
}

/** Reads a stream to its end, and keeps the first `length` characters. */
export async function startOf(stream: ReadableStream<Uint8Array>, length: number): Promise<string> {
  const decoder = new TextDecoder();
  let text = "";
  for await (const chunk of stream) {
    if (text.length < length) text += decoder.decode(chunk, { stream: true });
  }
  return text.slice(0, length);
}
