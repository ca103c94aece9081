// The C library, through FFI.

/** The allocation functions, with pointers as integers, which are cheaper than pointer objects. */
export interface Allocator {
  malloc(size: number): bigint;
  realloc(pointer: bigint, size: number): bigint;
  free(pointer: bigint): void;
}

const LIBRARIES: Readonly<Record<string, string>> = {
  linux: "libc.so.6",
  darwin: "libSystem.B.dylib",
  windows: "ucrtbase.dll",
  freebsd: "libc.so.7",
};

/** The file of this platform's C library. */
export const LIBC: string = LIBRARIES[Deno.build.os] ?? "libc.so";

const SIGNATURES = {
  malloc: { parameters: ["usize"], result: "usize" },
  realloc: { parameters: ["usize", "usize"], result: "usize" },
  free: { parameters: ["usize"], result: "void" },
} as const;

// Deno takes a number for a `usize` too, though its types ask for a BigInt.
const asAllocator = (symbols: unknown): Allocator => symbols as Allocator;

/** The allocator of a library: by default the C library's own. */
export function openAllocator(file: string = LIBC): Allocator {
  return asAllocator(Deno.dlopen(file, SIGNATURES).symbols);
}

/** Functions of the same shapes that all call `llabs`, and so cost only the way there and back. */
export function openControl(): Allocator {
  const { symbols } = Deno.dlopen(LIBC, {
    malloc: { ...SIGNATURES.malloc, name: "llabs" },
    realloc: { ...SIGNATURES.realloc, name: "llabs" },
    free: { ...SIGNATURES.free, name: "llabs" },
  });
  return asAllocator(symbols);
}

/** What `mallinfo2` says of the whole process. */
export interface HeapInfo {
  /** `arena` + `hblkhd`. */
  readonly heapBytes: number;
  readonly freeChunks: number;
  readonly freeBytes: number;
}

/** What glibc offers beyond the C standard. */
export interface Glibc {
  readonly version: string;
  info(): HeapInfo;
  /** The program break. */
  currentBreak(): number;
  /** The bytes of a block's own mapping; 0 for NULL, or for a block below the break. */
  mappingOf(pointer: bigint): number;
}

const MALLINFO_FIELDS = 10;
const ALIGNMENT = 16;
const SMALLEST_CHUNK = 32;
const SMALLEST_REQUEST = 24;
const LARGEST_CACHED = 1032;
const CACHED_PER_SIZE = 7;

/** Undefined on another C library, or on a glibc older than 2.33. */
export function openGlibc(): Glibc | undefined {
  const { mallinfo2, sbrk, usableSize, version } = Deno.dlopen(LIBC, {
    mallinfo2: {
      parameters: [],
      result: { struct: new Array<"usize">(MALLINFO_FIELDS).fill("usize") },
      optional: true,
    },
    sbrk: { parameters: ["isize"], result: "usize", optional: true },
    usableSize: {
      name: "malloc_usable_size",
      parameters: ["usize"],
      result: "usize",
      optional: true,
    },
    version: { name: "gnu_get_libc_version", parameters: [], result: "pointer", optional: true },
  }).symbols;
  if (!mallinfo2 || !sbrk || !usableSize || !version) return undefined;
  return {
    version: Deno.UnsafePointerView.getCString(version()!),
    currentBreak: (): number => Number(sbrk(0n)),
    mappingOf(pointer): number {
      // A mapped block loses two words to its header, and any other block one.
      const usable = Number(usableSize(pointer));
      return usable > 0 && usable % ALIGNMENT === 0 ? usable + ALIGNMENT : 0;
    },
    info(): HeapInfo {
      const fields = Array.from(new BigUint64Array(mallinfo2().buffer), Number);
      const [arena, ordblks, smblks, , hblkhd, , , , fordblks] = fields;
      return { heapBytes: arena + hblkhd, freeChunks: ordblks + smblks, freeBytes: fordblks };
    },
  };
}

/**
 * Allocates, for good, all that the runtime has left free. A trace would else be served from that
 * without growing the heap, and show a utilization above 100%.
 */
export function useUpFreeChunks(libc: Allocator, glibc: Glibc): void {
  // The thread's cache serves exact sizes only, and `mallinfo2` counts it as in use.
  for (let size = SMALLEST_REQUEST; size <= LARGEST_CACHED; size += ALIGNMENT) {
    for (let count = 0; count < CACHED_PER_SIZE; count++) libc.malloc(size);
  }
  // The break moves only once no chunk is left. The count is for a system where it never does.
  const most = glibc.info().freeBytes / SMALLEST_CHUNK + 1000;
  const before = glibc.currentBreak();
  for (let count = 0; count < most && glibc.currentBreak() === before; count++) {
    libc.malloc(SMALLEST_REQUEST);
  }
}
