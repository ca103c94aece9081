import type { Item } from "../files/item.ts";
import { type Upload, uploadsIn } from "../hand_in.ts";
import { type Attempt, readEach, type Reading } from "./attempt.ts";

// Full Name_participantId_assignsubmission_file[_]. Without folders, the file's name follows.
const NAME = /^(.*?)(?:_(\d+))?_assignsubmission_[a-z]+(?:_(.*))?$/s;

/** Reads Moodle's folders, or the flat list that it writes on request. */
export function readMoodle(items: readonly Item[]): Reading {
  return readEach("Moodle", items, (item): Attempt | undefined => {
    const [, student, id = "", file] = NAME.exec(item.name) ?? [];
    if (student === undefined) return undefined;
    const uploads = (): Upload[] =>
      uploadsIn(item.kind === "file" && file ? { ...item, name: file } : item);
    return { key: `${id} ${student}`, student, id, uploads };
  });
}
