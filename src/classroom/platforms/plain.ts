import type { Item } from "../files/item.ts";
import { stemOf } from "../files/names.ts";
import { type Upload, uploadsIn } from "../hand_in.ts";
import type { Attempt } from "./attempt.ts";

/** Takes a folder, an archive or a file for a student of that name. `ann.pdf` joins `ann.ts`. */
export function plainAttempt(item: Item): Attempt {
  const student = item.kind === "folder" ? item.name : stemOf(item.name);
  return { key: `/${student}`, student, id: "", uploads: (): Upload[] => uploadsIn(item) };
}
