import type { Item } from "../files/item.ts";
import { originalName } from "../files/names.ts";
import type { Upload } from "../hand_in.ts";
import { type Attempt, readEach, type Reading } from "./attempt.ts";

// name[_LATE]_userId_attachmentId_file. Anonymous grading has no name, and anon_ before the id.
const NAME = new RegExp(
  "^(?:(?<name>.*?)_)??(?<late>LATE_)?(?:anon_(?<alias>[a-z\\d]+)|(?<user>[1-9]\\d*))_" +
    "(?:(?<attachment>\\d+)_(?<file>.+)|(?:text|link)\\.html)$",
  "is",
);

interface Part {
  readonly key: string;
  readonly student: string;
  readonly id: string;
  readonly isLate: boolean;
  readonly order: number;
  readonly file: string;
  /** Equal in the versions of one file of one student. */
  readonly series: string;
}

function parse({ name: text }: Item): Part | undefined {
  const groups = text.length <= 1000 ? NAME.exec(text)?.groups : undefined;
  if (!groups) return undefined;
  const { name, late, alias, user, attachment = 0, file = text } = groups;
  const id = user ?? alias;
  const student = name || `anonymous ${id}`;
  const key = `${id} ${student}`;
  const series = `${key}/${originalName(file)}`;
  return { key, student, id, isLate: late !== undefined, order: Number(attachment), file, series };
}

/** Reads Canvas's flat list of files. A later upload has a greater attachment id. */
export function readCanvas(items: readonly Item[]): Reading {
  const parts = new Map(items.map((item) => [item, parse(item)]));
  const all = [...parts.values()].filter((part) => part !== undefined);
  // lab3_2027_03_ann.ts beside lab3_2027_03_bob.ts has the shape, but no two files share an id.
  const isLookalike = all.length > 1 &&
    all.every(({ key, order }) => key === all[0].key && order === all[0].order);
  const bySeries = Map.groupBy(all, ({ series }) => series);

  return readEach("Canvas", items, (item): Attempt | undefined => {
    const part = parts.get(item);
    if (!part || isLookalike) return undefined;
    const { key, student, id, order, file, series } = part;
    const versions = bySeries.get(series)!;
    const isReplaced = versions.some((other) => other.order > order);
    return {
      key,
      student,
      id,
      isLate: part.isLate && !isReplaced,
      earlier: versions.length - 1,
      uploads: (): Upload[] => [{ item: { ...item, name: file }, order, isReplaced }],
    };
  });
}
