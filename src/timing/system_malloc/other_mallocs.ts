// jemalloc and mimalloc, through FFI. The runtime keeps using the C library, so each of these has
// a heap that serves the trace alone.

import type { OtherMalloc } from "./result.ts";

/** A loaded allocator that is not the C library's. */
export interface Gauge {
  /** The file to take `malloc`, `realloc` and `free` from. */
  readonly file: string;
  /** Its name and version. */
  readonly library: string;
  /** The bytes of the pages that it has put to use. Both reserve far more address space. */
  heapBytes(): number;
}

const cString = (text: string): Uint8Array<ArrayBuffer> => new TextEncoder().encode(`${text}\0`);

function openJemalloc(file: string): Gauge {
  const { mallctl } = Deno.dlopen(file, {
    mallctl: { parameters: ["buffer", "buffer", "buffer", "buffer", "usize"], result: "i32" },
  }).symbols;
  const read = (name: string, write?: bigint): bigint => {
    const [value, size] = [new BigUint64Array(1), BigUint64Array.of(8n)];
    const written = write === undefined ? null : BigUint64Array.of(write);
    const status = mallctl(cString(name), value, size, written, written ? 8n : 0n);
    if (status !== 0) throw new Error(`its mallctl has no ${name}`);
    return value[0];
  };
  const version = Deno.UnsafePointerView.getCString(Deno.UnsafePointer.create(read("version"))!);
  return {
    file,
    library: `jemalloc ${version.split("-")[0]}`,
    heapBytes(): number {
      // Its statistics are a snapshot, which a write to the epoch renews.
      read("epoch", 1n);
      return Number(read("stats.active"));
    },
  };
}

/** In `mi_heap_area_t`, the offset of `committed`. */
const COMMITTED = 16;

function openMimalloc(file: string): Gauge {
  const { symbols } = Deno.dlopen(file, {
    mi_version: { parameters: [], result: "i32" },
    mi_heap_get_default: { parameters: [], result: "pointer" },
    mi_heap_visit_blocks: {
      parameters: ["pointer", "bool", "function", "pointer"],
      result: "bool",
    },
  });
  let total = 0;
  const visitor = new Deno.UnsafeCallback(
    { parameters: ["pointer", "pointer", "pointer", "usize", "pointer"], result: "bool" },
    (_heap, area) => {
      total += Number(new Deno.UnsafePointerView(area!).getBigUint64(COMMITTED));
      return true;
    },
  );
  const version = symbols.mi_version();
  return {
    file,
    library: `mimalloc ${[...String(version).slice(0, 2)].join(".")}`,
    heapBytes(): number {
      total = 0;
      symbols.mi_heap_visit_blocks(symbols.mi_heap_get_default(), false, visitor.pointer, null);
      return total;
    },
  };
}

/** Loads one of them by the name that Linux distributions give it. Throws if it is not there. */
export function openGauge(name: OtherMalloc): Gauge {
  return (name === "jemalloc" ? openJemalloc : openMimalloc)(`lib${name}.so.2`);
}
