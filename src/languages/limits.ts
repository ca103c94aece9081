/** What a submission may use. The first three decide grades; the others are backstops. */
export interface Limits {
  /** Accesses, and loop rounds, in one call. A call gets two more for each byte of heap. */
  readonly callWork: number;
  /** Accesses, and loop rounds, in all the calls on one heap. */
  readonly heapWork: number;
  /** Bytes of global and `static` variables in a file in C. Constants do not count. */
  readonly staticBytes: number;
  /** Seconds for one run of the C compiler. */
  readonly compileSeconds: number;
  /** Seconds for one call that neither loops nor touches memory enough to be stopped by work. */
  readonly callSeconds: number;
  /** Seconds for one check. */
  readonly checkSeconds: number;
  /** Memory of the sandbox's process in MiB, besides the simulated heap. */
  readonly memoryMiB: number;
  /** Printed characters that are kept per check. */
  readonly outputCharacters: number;
}

/** The limits that hold unless a course sets its own. */
export const DEFAULT_LIMITS: Limits = {
  callWork: 20_000_000,
  heapWork: 1_000_000_000,
  staticBytes: 1024,
  compileSeconds: 30,
  callSeconds: 3,
  checkSeconds: 120,
  memoryMiB: 320,
  outputCharacters: 4000,
};
