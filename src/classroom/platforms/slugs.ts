import { createHash } from "node:crypto";
import type { Attempt } from "./attempt.ts";

type Person = Pick<Attempt, "key" | "student" | "id">;

const RESERVED = /^(|con|prn|aux|nul|com.|lpt.)$/i;

/** A file name for each person that is safe on every system, and unique even but for case. */
export function slugsOf(people: readonly Person[]): string[] {
  const stems = people.map(stemFor);
  const byStem = Map.groupBy(stems, folded);
  return stems.map((stem, index) => {
    if (byStem.get(folded(stem))!.length === 1 && !RESERVED.test(stem)) return stem;
    // No stem holds two dashes in a row, so this cannot be another person's stem.
    const hash = createHash("sha256").update(JSON.stringify(people[index].key)).digest("hex");
    return `${stem || "student"}--${hash.slice(0, 12)}`;
  });
}

/** Equal for names that some file system takes for the same. */
export function folded(name: string): string {
  return name.normalize("NFKD").toLowerCase().toUpperCase();
}

function stemFor({ student, id }: Person): string {
  const words = (text: string, most: number): string[] =>
    [...text].slice(0, most).join("").match(/[\p{L}\p{M}\p{N}_]+/gu) ?? [];
  return [...words(student, 32), ...student.endsWith(id) ? [] : words(id, 16)].join("-");
}
