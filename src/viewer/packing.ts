// A recording as text for a page: base64 of gzip of one line of JSON and then the columns that it
// refers to. No user's text survives this as markup. Both the kit and the page run this file.

import type { ViewData } from "./view_data.ts";

/** What stands in the JSON for a column. */
interface ColumnStub {
  readonly columnLength: number;
}

const NEWLINE = 10;
const MAX_VARINT_BYTES = 5;

/** The bytes of a recording, compressed. */
export async function pack(data: ViewData): Promise<Uint8Array> {
  const columns: Uint8Array<ArrayBuffer>[] = [];
  const json = JSON.stringify(data, (_, value: unknown): unknown => {
    if (!(value instanceof Uint32Array)) return value;
    columns.push(encodeColumn(value));
    return { columnLength: value.length } satisfies ColumnStub;
  });
  return await through(new CompressionStream("gzip"), [`${json}\n`, ...columns]);
}

/** Undoes {@linkcode pack}. */
export async function unpack(packed: Uint8Array<ArrayBuffer>): Promise<ViewData> {
  const bytes = await through(new DecompressionStream("gzip"), [packed]);
  const jsonEnd = bytes.indexOf(NEWLINE);
  const cursor = { bytes, at: jsonEnd + 1 };
  const json = new TextDecoder().decode(bytes.subarray(0, jsonEnd));
  return JSON.parse(json, (_, value: Partial<ColumnStub> | null): unknown => {
    const length = value?.columnLength;
    return typeof length === "number" ? decodeColumn(cursor, length) : value;
  });
}

async function through(
  stream: CompressionStream | DecompressionStream,
  parts: (string | Uint8Array<ArrayBuffer>)[],
): Promise<Uint8Array> {
  const response = new Response(new Blob(parts).stream().pipeThrough(stream));
  return new Uint8Array(await response.arrayBuffer());
}

// Neighbours in a column are mostly close, so it is stored as differences, in zigzag varints.
function encodeColumn(values: Uint32Array): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(values.length * MAX_VARINT_BYTES);
  let at = 0;
  for (let row = 0; row < values.length; row++) {
    const difference = (values[row] - (row === 0 ? 0 : values[row - 1])) | 0;
    let rest = ((difference << 1) ^ (difference >> 31)) >>> 0;
    for (; rest >= 0x80; rest >>>= 7) bytes[at++] = rest | 0x80;
    bytes[at++] = rest;
  }
  return bytes.slice(0, at);
}

function decodeColumn(cursor: { bytes: Uint8Array; at: number }, length: number): Uint32Array {
  const values = new Uint32Array(length);
  let previous = 0;
  for (let row = 0; row < length; row++) {
    let zigzag = 0;
    for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
      byte = cursor.bytes[cursor.at++];
      zigzag |= (byte & 0x7f) << shift;
    }
    values[row] = previous = (previous + ((zigzag >>> 1) ^ -(zigzag & 1))) | 0;
  }
  return values;
}
