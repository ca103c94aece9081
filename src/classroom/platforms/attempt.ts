import type { Item } from "../files/item.ts";
import { stemOf } from "../files/names.ts";
import { type Upload, uploadsIn } from "../hand_in.ts";
import type { Moment } from "../moment.ts";

/** The shapes of export that are recognised. */
export type ExportFormat =
  | "Canvas"
  | "Moodle"
  | "Blackboard"
  | "Brightspace"
  | "Gradescope"
  | "plain";

/** What an export tells of a hand-in besides its name and id. Plain data, kept with its grade. */
export interface ExportFacts {
  readonly platform: ExportFormat;
  /** Logins, student numbers and email addresses. */
  readonly aliases?: readonly string[];
  /** Canvas: each user that the file's name may mean, with the id of the upload. */
  readonly uploaders?: readonly { readonly id: string; readonly attachment?: string }[];
  /** Canvas: the id is a pseudonym. */
  readonly isAnonymous?: boolean;
  /** Moodle: the name of the folder, which its upload of feedback wants back. */
  readonly folder?: string;
  /** Equal for those who handed in one file together. */
  readonly team?: string;
  readonly time?: Moment;
  /** Whether the platform calls it late, where it says. */
  readonly isLate?: boolean;
  /** By how many milliseconds, where it says. */
  readonly delay?: number;
}

/** One student's attempt, or a part of it. Parts with the same time are one attempt. */
export interface Attempt {
  /** Equal in all parts of all attempts of one student, and only there. */
  readonly key: string;
  readonly student: string;
  /** The platform's id, or empty. */
  readonly id: string;
  readonly provenance: ExportFacts;
  /** How many attempts came before it that the export only tells of. */
  readonly earlier?: number;
  /** Lists the files. That waits for the student's turn, which keeps memory flat. */
  uploads(): Upload[];
}

/** What one platform makes of the top level of an export. */
export interface ExportReading {
  readonly attempts: readonly Attempt[];
  /** The items that do not have its shape. */
  readonly strays: readonly Item[];
}

/** Reads each item with `parse`, which gives undefined for one of another shape. */
export function readEach(
  items: readonly Item[],
  parse: (item: Item) => Attempt | undefined,
): ExportReading {
  const parsed = items.map(parse);
  return {
    attempts: parsed.filter((attempt) => attempt !== undefined),
    strays: items.filter((_, index) => !parsed[index]),
  };
}

/** Takes a folder, an archive or a file for a student of that name. `ann.pdf` joins `ann.ts`. */
export function plainAttempt(item: Item): Attempt {
  const student = item.kind === "folder" ? item.name : stemOf(item.name);
  const provenance = { platform: "plain" } as const;
  return { key: `/${student}`, student, id: "", provenance, uploads: () => uploadsIn(item) };
}
