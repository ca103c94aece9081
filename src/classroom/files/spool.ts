import { orRefuse } from "../../host/file_problem.ts";
import { writeAll } from "../../host/streams.ts";

const REFUSAL = "Cannot write a temporary file";

/** Up to `length` bytes from `offset` on. Being synchronous, readers can share a file. */
export function readAt(file: Deno.FsFile, offset: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  file.seekSync(offset, Deno.SeekMode.Start);
  let filled = 0;
  while (filled < length) {
    const count = file.readSync(bytes.subarray(filled));
    if (!count) break;
    filled += count;
  }
  return bytes.subarray(0, filled);
}

/** A nameless temporary file, for bytes that need random access and should stay out of memory. */
export class Spool implements Disposable {
  readonly file: Deno.FsFile;
  size = 0;

  constructor() {
    this.file = orRefuse(REFUSAL, (): Deno.FsFile => {
      const path = Deno.makeTempFileSync({ prefix: "heaplab-" });
      const file = Deno.openSync(path, { read: true, write: true });
      // Removed while open, it is gone with this process, however that ends.
      Deno.removeSync(path);
      return file;
    });
  }

  /** Adds bytes at the end. */
  readonly append = (chunk: Uint8Array): void => {
    this.file.seekSync(this.size, Deno.SeekMode.Start);
    orRefuse(REFUSAL, () => writeAll(this.file, chunk));
    this.size += chunk.length;
  };

  [Symbol.dispose](): void {
    this.file.close();
  }
}
