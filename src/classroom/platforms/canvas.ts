import type { Item } from "../files/item.ts";
import { originalName } from "../files/names.ts";
import { readEach, type Reading } from "./attempt.ts";

// name[_LATE]_userId_attachmentId_file. Anonymous grading has no name, and anon_ before the id.
const NAME = new RegExp(
  "^(?:(?<name>.*?)_)??(?<late>LATE_)?(?:anon_(?<alias>[a-z\\d]+)|(?<user>[1-9]\\d*))_" +
    "(?:(?<attachment>\\d+)_(?<file>.+)|(?:text|link)\\.html)$",
  "is",
);

/** Reads Canvas's flat list of files. A later upload has a greater attachment id. */
export function readCanvas(items: readonly Item[]): Reading {
  const parts = new Map(items.flatMap((item) => {
    const groups = item.name.length <= 1000 && NAME.exec(item.name)?.groups;
    if (!groups) return [];
    const { name, late, alias, user, attachment = 0, file = item.name } = groups;
    const id = user ?? alias;
    const student = name || `anonymous ${id}`;
    const key = `${id} ${student}`;
    const series = `${key}/${originalName(file)}`;
    return [[item, { key, student, id, late, order: Number(attachment), file, series }] as const];
  }));
  // lab3_2027_03_ann.ts beside lab3_2027_03_bob.ts has the shape, but no two files share an id.
  const uploads = new Set(parts.values().map(({ key, order }) => `${key} ${order}`));
  const isLookalike = parts.size > 1 && uploads.size === 1;
  const bySeries = Map.groupBy(parts.values(), ({ series }) => series);

  return readEach("Canvas", items, (item) => {
    const part = parts.get(item);
    if (!part || isLookalike) return undefined;
    const { order, file, series, late } = part;
    const versions = bySeries.get(series)!;
    const isReplaced = versions.some((other) => other.order > order);
    return {
      ...part,
      isLate: late !== undefined && !isReplaced,
      earlier: versions.length - 1,
      uploads: () => [{ item: { ...item, name: file }, order, isReplaced }],
    };
  });
}
