import { createHash } from "node:crypto";
import { InputError } from "../../base/input_error.ts";
import { clip, compareText } from "../../base/text.ts";
import { labNames } from "../../catalog/labs.ts";
import { isArchiveFile, openArchive } from "../files/archive.ts";
import { budgetOf, type Item, Unreadable } from "../files/item.ts";
import { namesLab, originalName } from "../files/names.ts";
import { MAX_DEPTH, uploadsIn } from "../hand_in.ts";
import { type Moment, timeBetween } from "../moment.ts";
import { type Attempt, type ExportFormat, type ExportReading, plainAttempt } from "./attempt.ts";
import { readBlackboard } from "./blackboard.ts";
import { type Enrolment, readCanvas } from "./canvas.ts";
import { readBrightspace, readMoodle } from "./folders.ts";
import { readGradescope } from "./gradescope.ts";

/** A student's last attempt. */
export interface HandIn extends Omit<Attempt, "earlier"> {
  /** The name of the student's files among the results. */
  readonly slug: string;
  readonly attempts: number;
}

/** Who handed in what. */
export interface Roster {
  readonly platform: ExportFormat;
  /** By name, in the same order on every machine. */
  readonly handIns: readonly HandIn[];
  /** What belongs to nobody. */
  readonly warnings: readonly string[];
}

const MAX_ENTRIES = 200_000;
const MAX_MIB = 16 * 1024;
const NOBODYS = /^(\..*|readme(\.(md|txt))?)$/is;
const RESERVED = /^(|con|prn|aux|nul|com.|lpt.)$/i;
const EPOCH: Moment = { clock: 0, offset: 0 };

/** The roster of a folder or an export, which lasts as long as `resources`. Throws `InputError`. */
export async function readRoster(
  root: Item,
  entryNames: readonly string[],
  resources: DisposableStack,
  enrolment: Enrolment = new Map(),
): Promise<Roster> {
  let all: Item[];
  try {
    const isArchive = root.kind === "file" && await isArchiveFile(root, true);
    const top = isArchive
      ? await openArchive(root, budgetOf(MAX_ENTRIES, MAX_MIB), resources)
      : root;
    if (top.kind === "refused") throw new Unreadable(top.reason);
    all = top.kind === "folder" ? top.list() : [top];
  } catch (error) {
    throw error instanceof Unreadable ? new InputError(`${root.name} ${error.message}`) : error;
  }
  const warnings: string[] = [];
  const { attempts, strays } = await recognise(all, { entryNames, enrolment, warnings });
  const handIns = lastAttempts([...attempts, ...strays.map(plainAttempt)]);
  if (handIns.length === 0) throw new InputError(`${root.name} holds no hand-ins`);
  return { platform: attempts[0]?.provenance.platform ?? "plain", handIns, warnings };
}

/** The roster of one student, who handed in all of `root`. */
export function rosterOfOne(root: Item, slug?: string): Roster {
  const [handIn] = lastAttempts([plainAttempt(root)]);
  return { platform: "plain", handIns: [{ ...handIn, slug: slug ?? handIn.slug }], warnings: [] };
}

async function recognise(
  all: readonly Item[],
  known: { entryNames: readonly string[]; enrolment: Enrolment; warnings: string[] },
  depth: number = 0,
): Promise<ExportReading> {
  const { entryNames, enrolment, warnings } = known;
  const items = all.filter((item) => {
    const isEscape = item.kind === "refused" && /[/\\]|^\.\.$/.test(item.name);
    if (isEscape) warnings.push(`${clip(item.name, 200)} ${item.reason}`);
    return !isEscape && !NOBODYS.test(item.name);
  });
  // A student chooses the end of a file's name, so the platform that explains most items wins.
  const [best] = [
    await readGradescope(items),
    readMoodle(items),
    await readBlackboard(items),
    readBrightspace(items),
    readCanvas(items, enrolment),
  ].filter(({ attempts }) => attempts.length > 0).sort((a, b) => a.strays.length - b.strays.length);
  if (best && best.strays.length <= items.length / 2) return best;

  const plain: ExportReading = { attempts: [], strays: items };
  if (items.length !== 1 || items[0].kind !== "folder" || depth === MAX_DEPTH) return plain;
  // A lone folder encloses the class, unless it looks like the one student's own.
  const inside = uploadsIn(items[0]).map(({ item }) => item);
  const inner = await recognise(inside, known, depth + 1);
  const isOwn = ({ name }: Item): boolean =>
    [...entryNames, "labs", "src", "deno.json"].includes(originalName(name)) ||
    labNames().some((lab) => namesLab(name, lab) && namesLab(lab, name));
  const names = new Set(inner.strays.map((item) => plainAttempt(item).student));
  return inner.attempts.length > 0 || (names.size > 1 && !inside.some(isOwn)) ? inner : plain;
}

function lastAttempts(attempts: readonly Attempt[]): HandIn[] {
  const lasts = [...Map.groupBy(attempts, ({ key }) => key)].map(([key, parts]) => {
    const byTime = Map.groupBy(
      parts,
      ({ provenance: { time } }) => time ? timeBetween(EPOCH, time) : 0,
    );
    const last = byTime.get(Math.max(...byTime.keys()))!;
    // On Canvas, feedback is attached to an upload, which a typed answer is not.
    const { student, id, provenance } = last.findLast((part) =>
      part.provenance.uploaders?.[0].attachment
    ) ?? last[0];
    const isLate = last.some((part) => part.provenance.isLate) || provenance.isLate;
    return {
      key,
      student: clip(student, 200),
      id: clip(id, 200),
      provenance: { ...provenance, isLate },
      attempts: byTime.size + last.reduce((most, { earlier = 0 }) => Math.max(most, earlier), 0),
      uploads: () => last.flatMap((part) => part.uploads()),
    };
  }).sort((a, b) => byName(a, b) || compareText(a.key, b.key));
  return slugsOf(lasts).map((slug, index) => ({ ...lasts[index], slug }));
}

/** The order of a class. */
export function byName(a: Pick<Attempt, "student">, b: Pick<Attempt, "student">): number {
  return compareText(folded(a.student), folded(b.student));
}

/** A file name for each person that is safe on every system, and unique even but for case. */
function slugsOf(people: readonly Attempt[]): string[] {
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

function stemFor({ student, id }: Attempt): string {
  const words = (text: string, most: number): string[] =>
    [...text].slice(0, most).join("").match(/[\p{L}\p{M}\p{N}_]+/gu) ?? [];
  return [...words(student, 32), ...student.endsWith(id) ? [] : words(id, 16)].join("-");
}
