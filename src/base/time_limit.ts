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
