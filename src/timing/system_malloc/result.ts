/** The allocators that can stand in for the C library's, where they are installed. */
export const OTHER_MALLOCS: readonly OtherMalloc[] = ["jemalloc", "mimalloc"];

/** One of them. */
export type OtherMalloc = "jemalloc" | "mimalloc";

/** How a native allocator did on a trace. Of the C libraries, glibc alone gives heap figures. */
export interface SystemReplay {
  /** Which library it was, such as "glibc 2.36". */
  readonly library: string;
  /** The seconds of all phases. */
  readonly seconds: number;
  /** The most requested bytes that were live at once. */
  readonly peakBytes: number;
  /** The largest that the heap has been. The final size says little, since glibc shrinks it. */
  readonly peakHeapBytes?: number;
  /** Each phase, in order. */
  readonly phases: readonly SystemPhase[];
}

/** The time that one phase took, and the heap at its end. */
export interface SystemPhase {
  /** Its time less `controlSeconds`. In a very short phase, noise can bring that down to 0. */
  readonly seconds: number;
  /** The time of the same loop around a C function that does next to nothing. */
  readonly controlSeconds: number;
  /** The requested bytes that are live. */
  readonly liveBytes: number;
  /** How far the heap has grown, separately mapped blocks included. */
  readonly heapBytes?: number;
  /** How many chunks are free, the top of the heap included. Only glibc says. */
  readonly freeChunks?: number;
  /** The bytes in those chunks. */
  readonly freeBytes?: number;
}

/** The C library cannot be reached here, or cannot serve a trace. The message says which. */
export class SystemUnavailable extends Error {
  /** Tells it from other errors in a log. */
  override readonly name: string = "SystemUnavailable";
}
