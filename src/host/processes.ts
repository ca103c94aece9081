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
