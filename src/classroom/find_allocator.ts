import { InputError } from "../base/input_error.ts";
import { clip, decodeText } from "../base/text.ts";
import type { Lab } from "../manifest/lab.ts";
import { gatherSubmission, type Submission } from "../languages/submission.ts";
import {
  allocatorNames,
  bestOf,
  type Candidate,
  candidatesAmong,
  essenceOf,
  preferring,
} from "./candidates.ts";
import { ARCHIVE_SUFFIX } from "./files/archive.ts";
import { OverLimit, Unreadable } from "./files/item.ts";
import { isBackup, isCopyOf } from "./files/names.ts";
import { contentsOf, type HandedFile, pathOf, sourceBytes, type Upload } from "./hand_in.ts";

/** Why a hand-in gives nothing to grade. */
export type Shortfall = "missing" | "ambiguous" | "unreadable";

/** The allocator of a hand-in, or why there is none. `notes` are for student and instructor. */
export type Finding =
  | { status: "found"; submission: Submission; file: string; notes: string[]; wasChosen: boolean }
  | { status: Shortfall; notes: string[] };

const MAX_LISTED = 4;
const MAX_IMPORTS = 200;

/** Finds the allocator among a student's files, folders and archives. */
export async function findAllocator(lab: Lab, uploads: readonly Upload[]): Promise<Finding> {
  using resources = new DisposableStack();
  try {
    const { files, problems } = await contentsOf(uploads, resources);
    const candidates = await candidatesAmong(files, lab);
    const best = bestOf(candidates, lab);
    if (best.length > 1) {
      return { status: "ambiguous", notes: [`cannot choose among ${listed(best.map(pathOf))}`] };
    }
    // Work may lie in what could not be opened, so a stub beside that is no answer.
    if (problems.length > 0 && best.every(({ isStub }) => isStub)) {
      return { status: "unreadable", notes: [listed(problems)] };
    }
    const [chosen] = best;
    if (!chosen) {
      const held = files.length > 0 ? `found ${listed(files.map(pathOf))}` : "it is empty";
      return { status: "missing", notes: [`no ${allocatorNames(lab).join(" or ")}; ${held}`] };
    }
    const { submission, choices } = await gather(chosen, files);
    const imported = Object.keys(submission.files).filter((name) => name !== submission.entry);
    const parts = new Set(Object.values(submission.files).map(essenceOf));
    // Every kit holds the stub of the other language, so passing that over is no choice.
    const isRival = ({ essence, isStub, entry, file }: Candidate): boolean =>
      !parts.has(essence) && !imported.some((name) => isCopyOf(name, file.name)) &&
      (!isStub || (entry === chosen.entry && !chosen.isStub));
    const unopened = files.filter(({ file }) => ARCHIVE_SUFFIX.test(file.name));
    const rivals = [...candidates.filter(isRival), ...unopened];
    const file = clip(pathOf(chosen), 200);
    if (rivals.length > 0) choices.unshift(`took ${file}, not ${listed(rivals.map(pathOf))}`);
    const notes = [
      ...rivals.length === 0 && files.length > 1 && !chosen.isNamed ? [`took ${file}`] : [],
      ...choices,
      ...problems.length > 0 ? [listed(problems)] : [],
    ];
    return { status: "found", submission, file, notes, wasChosen: choices.length > 0 };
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
async function gather(
  chosen: Candidate,
  files: readonly HandedFile[],
): Promise<{ submission: Submission; choices: string[] }> {
  const beside = files.filter(({ folders }) => folders.join("/") === chosen.folders.join("/"));
  const copiesOf = (name: string): HandedFile[] =>
    beside.filter(({ file }) => isCopyOf(name, file.name));
  const choices: string[] = [];
  // Reading is asynchronous and gathering is not, so each round reads what the last one asked for.
  const known = new Map<string, Uint8Array | undefined>();
  for (;;) {
    const wanted = new Set<string>();
    let submission: Submission;
    try {
      submission = gatherSubmission(chosen.entry, chosen.bytes, (name) => {
        if (!known.has(name)) wanted.add(name);
        return known.get(name);
      });
    } catch (error) {
      throw error instanceof InputError ? new Unreadable(error.message) : error;
    }
    if (wanted.size === 0) return { submission, choices };
    if (known.size + wanted.size > MAX_IMPORTS) {
      throw new OverLimit(`is over the limit of ${MAX_IMPORTS} imported names`);
    }
    for (const name of wanted) {
      const copies = copiesOf(name);
      const current = preferring(copies, ({ isReplaced }) => !isReplaced);
      const exact = preferring(current, ({ file }) => file.name === name);
      const [taken] = preferring(exact, ({ file }) => !isBackup(file.name));
      const bytes = taken && await sourceBytes(taken);
      known.set(name, bytes);
      for (const other of copies.filter((copy) => copy !== taken).slice(0, MAX_LISTED)) {
        if (decodeText(await sourceBytes(other)) === decodeText(bytes)) continue;
        choices.push(`took ${listed([pathOf(taken)])}, not ${listed([pathOf(other)])}`);
      }
    }
  }
}
