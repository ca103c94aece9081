// The exports that have a folder for each hand-in. On request they are flat instead, and each
// file's own name follows that of its folder.

import type { Item } from "../files/item.ts";
import { type Upload, uploadsIn } from "../hand_in.ts";
import { parseWrittenTime } from "../moment.ts";
import { type ExportReading, readEach } from "./attempt.ts";

// Full Name_participantId_assignsubmission_file[_], or a group's name and the group's id.
const MOODLE = /^((.*?)(?:_(\d+))?_assignsubmission_)[a-z]+(?:(_)(.*))?$/s;
// userId-assignmentId - Full Name - Mar 1, 2027 1130 AM, with the time in the teacher's language.
const BRIGHTSPACE = /^(\d+)-\d+ - (.+?) ?- ((?:(?! - ).){0,30}\b20\d\d\b.+?)(?: - (.+))?$/s;

/** Reads Moodle's export. */
export function readMoodle(items: readonly Item[]): ExportReading {
  return readEach(items, (item) => {
    const [, head, student, id = "", end = "", file] = MOODLE.exec(item.name) ?? [];
    if (student === undefined) return undefined;
    const provenance = { platform: "Moodle", folder: `${head}file${end}` } as const;
    return { key: `${id} ${student}`, student, id, provenance, uploads: uploadsOf(item, file) };
  });
}

/** Reads Brightspace's export, which has every attempt, and an index of them. */
export function readBrightspace(items: readonly Item[]): ExportReading {
  const handedIn = items.filter(({ name }) => name.toLowerCase() !== "index.html");
  return readEach(handedIn, (item) => {
    const [, id, student, written, file] = BRIGHTSPACE.exec(item.name.slice(0, 1000)) ?? [];
    if (student === undefined) return undefined;
    const provenance = { platform: "Brightspace", time: parseWrittenTime(written) } as const;
    return { key: `${id} ${student}`, student, id, provenance, uploads: uploadsOf(item, file) };
  });
}

function uploadsOf(item: Item, file: string | undefined): () => Upload[] {
  return () => uploadsIn(item.kind === "file" && file ? { ...item, name: file } : item);
}
