import { InputError } from "../base/input_error.ts";
import { decodeText } from "../base/text.ts";

/** A student's source files, as plain text. The sandbox sees these and no file system. */
export interface Submission {
  /** The name of the file that exports the allocator. */
  readonly entry: string;
  /** The text of that file, and of those beside it that it may import or include, by name. */
  readonly files: Readonly<Record<string, string>>;
}

/** The most bytes in one source file. */
export const MAX_SOURCE_BYTES: number = 512 * 1024;
const MAX_FILES = 32;

// This finds too much (a name in a comment, say), which is harmless. Parsing waits for the sandbox.
const IMPORTED = /["']\.\/([^"'/\\\n]+\.m?[jt]s)["']/gi;
const INCLUDED = /include[ \t]*"(?:\.\/)?(\w[\w .+-]*\.h)"/g;

/** Whether the entry file of this name is in C. Any other is in TypeScript or JavaScript. */
export function isC(entry: string): boolean {
  return /\.c$/i.test(entry);
}

/**
 * Collects an entry file and the files that it names, from a folder, an archive or anywhere else.
 * `readSibling` gives undefined for a file that is not there.
 */
export function gatherSubmission(
  entry: string,
  entryBytes: Uint8Array,
  readSibling: (name: string) => Uint8Array | undefined,
): Submission {
  const files = new Map([[entry, sourceText(entry, entryBytes)]]);
  for (const text of files.values()) {
    for (const [, name] of text.matchAll(isC(entry) ? INCLUDED : IMPORTED)) {
      const bytes = files.has(name) ? undefined : readSibling(name);
      if (bytes) files.set(name, sourceText(name, bytes));
      if (files.size > MAX_FILES) {
        throw new InputError(`${entry} imports more than ${MAX_FILES} files`);
      }
    }
  }
  return { entry, files: Object.fromEntries(files) };
}

function sourceText(name: string, bytes: Uint8Array): string {
  if (bytes.length > MAX_SOURCE_BYTES) {
    throw new InputError(
      `${name} is over the ${MAX_SOURCE_BYTES / 1024} KiB limit on source files`,
    );
  }
  return decodeText(bytes).replace(/\r\n?/g, "\n");
}
