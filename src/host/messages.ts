import { deserialize, serialize } from "node:v8";

const LENGTH_BYTES = 4;

/** A value behind its length. V8's format carries typed arrays and `Infinity`, unlike JSON. */
export function encodeMessage(value: unknown): Uint8Array {
  const body = serialize(value);
  const message = new Uint8Array(LENGTH_BYTES + body.length);
  new DataView(message.buffer).setUint32(0, body.length);
  message.set(body, LENGTH_BYTES);
  return message;
}

/** The values in a stream of messages. A message that is cut short is dropped. */
export async function* decodeMessages(stream: ReadableStream<Uint8Array>): AsyncGenerator<unknown> {
  let part = new Uint8Array(LENGTH_BYTES);
  let filled = 0;
  let isBody = false;
  for await (let chunk of stream) {
    while (chunk.length > 0) {
      const taken = chunk.subarray(0, part.length - filled);
      part.set(taken, filled);
      filled += taken.length;
      chunk = chunk.subarray(taken.length);
      if (filled < part.length) break;
      if (isBody) yield deserialize(part);
      part = new Uint8Array(isBody ? LENGTH_BYTES : new DataView(part.buffer).getUint32(0));
      filled = 0;
      isBody = !isBody;
    }
  }
}
