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

/** The C library's own allocator. */
export function openAllocator(): Allocator {
  return asAllocator(Deno.dlopen(LIBC, SIGNATURES).symbols);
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
