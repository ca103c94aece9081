import { InputError } from "../base/input_error.ts";
import { decodeText } from "../base/text.ts";

/** The width of pointers, `long` and `size_t` in C. */
export type Bits = 32 | 64;

/** The computer that a submission is built for and judged on. */
export interface Target {
  /** For C: the width of a pointer. 32 by default. */
  readonly bits?: Bits;
  /** For C: macros, as the compiler's `-DNAME=VALUE` sets them. */
  readonly defines?: Readonly<Record<string, string>>;
  /** What every payload's address must be a multiple of, unless a check says. 8 by default. */
  readonly alignment?: number;
}

/** A student's source files, as plain text. The sandbox sees these and no file system. */
export interface Submission extends Target {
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
// The kit stands in for a course's memlib.c.
const INCLUDED = /include[ \t]*"(?:\.\/)?(?!memlib\.c")(\w[\w .+-]*\.(?:[ch]|inc))"/g;

/** Whether the entry file of this name is in C. Any other is in TypeScript or JavaScript. */
export function isC(entry: string): boolean {
  return /\.c$/i.test(entry);
}

/** The submission, with what it does not say of its target taken from `defaults`, such as a lab. */
export function withTarget(submission: Submission, defaults: Target): Submission {
  const { entry, files, bits = defaults.bits, alignment = defaults.alignment } = submission;
  const defines = { ...defaults.defines, ...submission.defines };
  return {
    entry,
    files,
    ...(alignment && { alignment }),
    ...(isC(entry) && bits && { bits }),
    ...(isC(entry) && Object.keys(defines).length > 0 && { defines }),
  };
}

/** Whether the compiler can take this as a macro: a C name, and a value of one line. */
export function isMacro(name: string, value: string): boolean {
  return /^[A-Za-z_]\w*$/.test(name) && !/\p{Cc}/u.test(value);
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
