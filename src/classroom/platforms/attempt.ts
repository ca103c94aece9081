import type { Item } from "../files/item.ts";
import { stemOf } from "../files/names.ts";
import { type Upload, uploadsIn } from "../hand_in.ts";
import type { Moment } from "../moment.ts";

/** The shapes of export that are recognised. */
export type ExportFormat = "Canvas" | "Moodle" | "Blackboard" | "Gradescope" | "plain";

/** One student's attempt, or a part of it. */
export interface Attempt {
  /** Equal in all parts of all attempts of one student, and only there. */
  readonly key: string;
  readonly student: string;
  /** The platform's id, or empty. */
  readonly id: string;
  /** Parts with the same time are one attempt. */
  readonly time?: Moment;
  /** Whether the platform calls it late. */
  readonly isLate?: boolean;
  /** How many attempts came before it that the export only tells of. */
  readonly earlier?: number;
  /** Lists the files. That waits for the student's turn, which keeps memory flat. */
  uploads(): Upload[];
}

/** What one platform makes of the top level of an export. */
export interface Reading {
  readonly platform: ExportFormat;
  readonly attempts: readonly Attempt[];
  /** The items that do not have its shape. */
  readonly strays: readonly Item[];
}

/** Reads each item with `parse`, which gives undefined for one of another shape. */
export function readEach(
  platform: ExportFormat,
  items: readonly Item[],
  parse: (item: Item) => Attempt | undefined,
): Reading {
  const parsed = items.map(parse);
  return {
    platform,
    attempts: parsed.filter((attempt) => attempt !== undefined),
    strays: items.filter((_, index) => !parsed[index]),
  };
}

/** Takes a folder, an archive or a file for a student of that name. `ann.pdf` joins `ann.ts`. */
export function plainAttempt(item: Item): Attempt {
  const student = item.kind === "folder" ? item.name : stemOf(item.name);
  return { key: `/${student}`, student, id: "", uploads: () => uploadsIn(item) };
}

// Full Name_participantId_assignsubmission_file[_]. Without folders, the file's name follows.
const MOODLE_NAME = /^(.*?)(?:_(\d+))?_assignsubmission_[a-z]+(?:_(.*))?$/s;

/** Reads Moodle's folders, or the flat list that it writes on request. */
export function readMoodle(items: readonly Item[]): Reading {
  return readEach("Moodle", items, (item) => {
    const [, student, id = "", file] = MOODLE_NAME.exec(item.name) ?? [];
    if (student === undefined) return undefined;
    const uploads = () => uploadsIn(item.kind === "file" && file ? { ...item, name: file } : item);
    return { key: `${id} ${student}`, student, id, uploads };
  });
}
