import { basename, dirname, join } from "node:path";
import { gatherSubmission, MAX_SOURCE_BYTES, type Submission } from "../languages/submission.ts";
import { readLimited } from "./read_file.ts";

/** Reads the allocator at `path`, and the files beside it that it imports. Links are left out. */
export function readSubmission(path: string): Submission {
  return gatherSubmission(basename(path), readSource(path), (name): Uint8Array | undefined => {
    const sibling = join(dirname(path), name);
    return isPlainFile(sibling) ? readSource(sibling) : undefined;
  });
}

function isPlainFile(path: string): boolean {
  try {
    return Deno.lstatSync(path).isFile;
  } catch {
    return false;
  }
}

function readSource(path: string): Uint8Array {
  return readLimited(path, MAX_SOURCE_BYTES);
}
