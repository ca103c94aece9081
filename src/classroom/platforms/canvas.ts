// Canvas names each file name[_LATE]_userId_attachmentId_file. Anonymous grading has no name, and
// anon_ before the id. A group's name may end in a number, and a file's may start with one, so a
// name can have several readings.

import type { Item } from "../files/item.ts";
import { beforeCanvas } from "../files/names.ts";
import { type ExportReading, readEach } from "./attempt.ts";

/** The names of a Canvas gradebook's students, by id. */
export type Enrolment = ReadonlyMap<string, string>;

/** One way to read a file's name. */
interface Split {
  readonly name: string;
  readonly id: string;
  readonly isAnonymous: boolean;
  readonly isLate: boolean;
  readonly attachment?: string;
  readonly file: string;
}

const AFTER_NAME =
  /^(LATE_)?(?:anon_([a-zA-Z\d]+)|([1-9]\d*))_(?:(\d+)_(.+)|(?:text|link)\.html)$/s;

/** Reads Canvas's flat list of files. A later upload has a greater attachment id. */
export function readCanvas(items: readonly Item[], enrolment: Enrolment): ExportReading {
  const all = items.map(({ name }) => splitsOf(name));
  // Older versions graded anonymously under the real id, with no name. That holds for all or none.
  const hasNoNames = all.some((splits) => splits.length > 0 && splits.every(({ name }) => !name));
  const possible = all.map((splits) => narrowed(splits, ({ name }) => !name === hasNoNames));
  const certain = new Set(possible.filter(({ length }) => length === 1).flat().map(keyOf));
  const tests = [
    ({ id }: Split) => enrolment.has(id),
    ({ id, name }: Split) =>
      name === enrolment.get(id)?.toLowerCase().replace(/[^\p{L}\p{M}\d_]/gu, ""),
    // With no gradebook to ask, a file joins the others of the same name and id.
    (split: Split) => enrolment.size === 0 && certain.has(keyOf(split)),
  ];
  const settled = new Map(items.map((item, at) => [item, tests.reduce(narrowed, possible[at])]));
  const lasts = [...settled.values()].flatMap((splits) => splits.slice(-1));
  // lab3_2027_03_ann.ts beside lab3_2027_03_bob.ts has the shape, but no two files share an id.
  // Nor is a lone 12_7_allocator.ts enough to go by.
  const uploads = new Set(lasts.map((split) => `${keyOf(split)} ${split.attachment}`));
  const isLookalike = uploads.size === 1 &&
    (lasts.length > 1 || !(lasts[0].name || lasts[0].isAnonymous));
  const bySeries = Map.groupBy(lasts, seriesOf);

  return readEach(items, (item) => {
    const splits = settled.get(item)!;
    const split = splits.at(-1);
    if (!split || isLookalike) return undefined;
    const { name, id, isAnonymous, attachment = 0, file } = split;
    const versions = bySeries.get(seriesOf(split))!;
    const isReplaced = versions.some((other) => Number(other.attachment) > Number(attachment));
    return {
      key: keyOf(split),
      student: name || `anonymous ${id}`,
      id: splits.length === 1 ? id : "",
      provenance: {
        platform: "Canvas",
        uploaders: splits.map(({ id, attachment }) => ({ id, attachment })),
        isLate: split.isLate && !isReplaced,
        ...isAnonymous && { isAnonymous },
      },
      earlier: versions.length - 1,
      uploads: () => [{ item: { ...item, name: file }, isReplaced }],
    };
  });
}

function splitsOf(text: string): Split[] {
  if (text.length > 1000) return [];
  const starts = [0, ...[...text.matchAll(/_/g)].map(({ index }) => index + 1)];
  const splits = starts.flatMap((start) => {
    const name = text.slice(0, Math.max(start - 1, 0));
    const [whole, late, alias, id = "", attachment, file] = AFTER_NAME.exec(text.slice(start)) ??
      [];
    // Canvas takes the underscores from around a number inside a name, and lowers its case.
    if (!whole || /_\d+_|(^|_)LATE($|_)/.test(name) || (alias && name)) return [];
    const marks = { isAnonymous: alias !== undefined, isLate: late !== undefined };
    return [{ name, id: alias ?? id, ...marks, attachment, file: file ?? text }];
  });
  return narrowed(splits, ({ isAnonymous }) => isAnonymous);
}

function narrowed(splits: Split[], test: (split: Split) => boolean): Split[] {
  return splits.some(test) ? splits.filter(test) : splits;
}

function keyOf({ id, name }: Split): string {
  return `${id} ${name}`;
}

/** Equal in the versions of one file of one student. A copy that the student named is no version. */
function seriesOf(split: Split): string {
  return `${keyOf(split)}/${beforeCanvas(split.file.toLowerCase())}`;
}
