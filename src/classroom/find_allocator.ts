import { InputError } from "../base/input_error.ts";
import { clip } from "../base/text.ts";
import type { Lab } from "../manifest/lab.ts";
import { gatherSubmission, type Submission } from "../languages/submission.ts";
import {
  allocatorNames,
  bestOf,
  type Candidate,
  candidatesAmong,
  preferring,
} from "./candidates.ts";
import { OverLimit, Unreadable } from "./files/item.ts";
import { earlierNames, originalName } from "./files/names.ts";
import { contentsOf, type HandedFile, pathOf, sourceBytes, type Upload } from "./hand_in.ts";

/** Why a hand-in gives nothing to grade. */
export type Shortfall = "missing" | "ambiguous" | "unreadable";

/** The allocator of a hand-in, or why there is none. `notes` are for student and instructor. */
export type Finding =
  | { status: "found"; submission: Submission; file: string; notes: string[] }
  | { status: Shortfall; notes: string[] };

const MAX_LISTED = 4;

/** Finds the allocator among a student's files, folders and archives. */
export async function findAllocator(lab: Lab, uploads: readonly Upload[]): Promise<Finding> {
  const names = allocatorNames(lab);
  using resources = new DisposableStack();
  try {
    const { files, problems } = await contentsOf(uploads, resources);
    const current = files.filter(({ isReplaced }): boolean => !isReplaced);
    const candidates = await candidatesAmong(current, lab);
    const best = bestOf(candidates, lab);
    if (best.length > 1) {
      return { status: "ambiguous", notes: [`cannot choose among ${listed(best.map(pathOf))}`] };
    }
    if (best.length === 0) {
      if (problems.length > 0) return { status: "unreadable", notes: [listed(problems)] };
      const held = current.length > 0 ? `found ${listed(current.map(pathOf))}` : "it is empty";
      return { status: "missing", notes: [`no ${names.join(" or ")}; ${held}`] };
    }
    const [chosen] = best;
    const file = clip(pathOf(chosen), 200);
    const notes = problems.length > 0 ? [listed(problems)] : [];
    if (candidates.some(({ essence, isStub }) => !isStub && essence !== chosen.essence)) {
      notes.unshift(`took ${file} out of ${candidates.length} allocators`);
    } else if (current.length > 1 && !names.includes(originalName(chosen.file.name))) {
      notes.unshift(`took ${file}`);
    }
    return { status: "found", submission: await gather(chosen, files), file, notes };
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    const subject = error instanceof OverLimit ? "the hand-in " : "";
    return { status: "unreadable", notes: [subject + error.message] };
  }
}

function listed(texts: readonly string[]): string {
  const more = texts.length > MAX_LISTED ? ` and ${texts.length - MAX_LISTED} more` : "";
  return texts.slice(0, MAX_LISTED).map((text): string => clip(text, 200)).join(", ") + more;
}

/** The chosen file with those that it imports, which may have been renamed as it was. */
async function gather(chosen: Candidate, files: readonly HandedFile[]): Promise<Submission> {
  const folder = chosen.folders.join("/");
  const beside = Map.groupBy(
    files.filter(({ folders }): boolean => folders.join("/") === folder)
      .flatMap((handed) => earlierNames(handed.file.name).map((name) => ({ name, handed }))),
    ({ name }): string => name,
  );
  const siblingNamed = (name: string): HandedFile | undefined => {
    const copies = beside.get(name.normalize().toLowerCase())?.map(({ handed }) => handed) ?? [];
    const current = preferring(copies, ({ isReplaced }): boolean => !isReplaced);
    return preferring(current, ({ file }): boolean => file.name === name)[0];
  };
  // Reading is asynchronous and gathering is not, so each round reads what the last one asked for.
  const known = new Map<string, Uint8Array>();
  for (;;) {
    let wanted: [string, HandedFile] | undefined;
    let submission: Submission;
    try {
      submission = gatherSubmission(chosen.entry, chosen.bytes, (name): Uint8Array | undefined => {
        const sibling = wanted || known.has(name) ? undefined : siblingNamed(name);
        if (sibling) wanted = [name, sibling];
        return known.get(name);
      });
    } catch (error) {
      throw error instanceof InputError ? new Unreadable(error.message) : error;
    }
    if (!wanted) return submission;
    known.set(wanted[0], await sourceBytes(wanted[1]));
  }
}
