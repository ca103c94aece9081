/** What a submission may use. The first three decide grades; the others are backstops. */
export interface Limits {
  /** Accesses, loop rounds, and pairs of inner calls in one call; two more for each byte of heap. */
  readonly callWork: number;
  /** The same in all the calls on one heap. */
  readonly heapWork: number;
  /** Bytes of global and `static` variables in a file in C. Constants do not count. */
  readonly staticBytes: number;
  /** Seconds for one run of the C compiler. */
  readonly compileSeconds: number;
  /** Seconds for one call that counts do not stop, and as many again for each 10 MiB of heap. */
  readonly callSeconds: number;
  /** Seconds for one check. */
  readonly checkSeconds: number;
  /** Memory of the sandbox's process in MiB, besides the simulated heap. */
  readonly memoryMiB: number;
  /** Printed characters that are kept per check. */
  readonly outputCharacters: number;
}

/**
 * The limits that hold unless a course sets its own. The seconds are over ten times what the counts
 * allow, so that a slow or busy computer gives the same grade.
 */
export const DEFAULT_LIMITS: Limits = {
  callWork: 20_000_000,
  heapWork: 1_000_000_000,
  staticBytes: 1024,
  compileSeconds: 120,
  callSeconds: 20,
  checkSeconds: 600,
  memoryMiB: 320,
  outputCharacters: 4000,
};
