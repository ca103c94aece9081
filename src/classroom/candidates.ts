// Which of a hand-in's files may be its allocator, and which of those is meant.

import { extname } from "node:path";
import { decodeText } from "../base/text.ts";
import { labNames } from "../catalog/labs.ts";
import { stubsOf } from "../catalog/stubs.ts";
import type { Lab } from "../manifest/lab.ts";
import { ARCHIVE_SUFFIX } from "./files/archive.ts";
import { OverLimit, Unreadable } from "./files/item.ts";
import { isBackup, isCopyOf, namesLab, originalName } from "./files/names.ts";
import { type HandedFile, sourceBytes } from "./hand_in.ts";

/** A file that may be the allocator. */
export interface Candidate extends HandedFile {
  /** The name that the lab knows it by. */
  readonly entry: string;
  /** Whether it has that name, or had it before it was copied. */
  readonly isNamed: boolean;
  readonly bytes: Uint8Array;
  readonly essence: string;
  /** Whether it is empty, or its allocating function is still as it was handed out. */
  readonly isStub: boolean;
}

const MAX_CANDIDATES = 100;
const KIT_FOLDERS = /(^|\/)(\.heaplab|tests\/specimens)(\/|$)/;
const KIT_ROOTS = ["labs", "src", "tests", "tools", "docs", "solutions"];

/** The names that a lab's allocator may have: its own, or allocator.ts and perhaps one in C. */
export function allocatorNames(lab: Lab): string[] {
  return lab.file ? [lab.file] : ["allocator.ts", ...lab.c ? [lab.c.file] : []];
}

/** The items that pass `test`, or all of them if none does. */
export function preferring<Item>(
  items: readonly Item[],
  test: (item: Item) => boolean,
): readonly Item[] {
  return items.some(test) ? items.filter(test) : items;
}

/** Source without its comments and white space, for comparisons. */
export function essenceOf(text: string): string {
  return text.replace(/\/\/.*|\/\*[^]*?(?:\*\/|$)|\s+/g, "");
}

/** The files of this lab that have an allocator's name, or its looks. */
export async function candidatesAmong(
  files: readonly HandedFile[],
  lab: Lab,
): Promise<Candidate[]> {
  const labs = labNames();
  const sources = files.filter(({ file }) => entryFor(file.name, lab));
  // A whole kit has allocators of its own, under other names and in other folders.
  const isKit = files.some(({ file }) => file.name === "lab.ts");
  const [named, others] = [true, false].map((wanted) => {
    const alike = sources.filter((handed) => hasName(handed, lab) === wanted);
    const own = alike.filter((handed) => belongsTo(lab.name, labs, handed));
    // A lone file is the student's answer, whatever its folder is called.
    return !isKit && alike.length === 1 ? alike : own;
  });
  const found = await read(named, lab);
  // Another course's starter code holds allocators of its own, and the kit knows none of them.
  if (lab.file && found.some(({ isStub }) => !isStub)) return found;

  const { allocate } = lab.roles;
  const inC = lab.c?.functions[allocate] ?? allocate;
  const definition = new RegExp(
    `export(function|const|\\{[\\w,]{0,200})${allocate}[^\\w]|\\*\\w{0,9}(${allocate}|${inC})\\([^(){};]*\\)\\{`,
  );
  const loose = others.filter((handed) =>
    !isKit || isInLab(handed, lab) || !handed.folders.some((name) => KIT_ROOTS.includes(name))
  );
  const rivals = await read(loose, lab).catch((error: unknown) => {
    // A huge test file beside the work is no reason to leave that ungraded.
    if (error instanceof Unreadable && found.some(({ isStub }) => !isStub)) return [];
    throw error;
  });
  const isAlone = sources.length === 1;
  return [...found, ...rivals.filter(({ essence }) => isAlone || definition.test(essence))];
}

/** The best candidates. More than one means that the choice is the instructor's. */
export function bestOf(candidates: readonly Candidate[], lab: Lab): readonly Candidate[] {
  const preferences: ((candidate: Candidate) => boolean)[] = [
    ({ isStub }) => !isStub,
    ({ isReplaced }) => !isReplaced,
    ({ folders, file }) => ![...folders, file.name].some(isBackup),
    ({ isNamed }) => isNamed,
    (candidate) => isInLab(candidate, lab),
    // Repositories often keep another course's handout as it came, with a stub that the kit lacks.
    ({ folders }) => !lab.file || !folders.some((name) => ARCHIVE_SUFFIX.test(name)),
  ];
  const best = preferences.reduce(preferring<Candidate>, candidates);
  return best.filter(({ essence, isStub }, index) =>
    best.findIndex((other) => isStub || other.essence === essence) === index
  );
}

function hasName({ file }: HandedFile, lab: Lab): boolean {
  return allocatorNames(lab).some((name) => isCopyOf(name, file.name));
}

function isInLab({ folders }: HandedFile, lab: Lab): boolean {
  return folders.slice(-2).join("/") === `labs/${lab.name}`;
}

/** The innermost folder that names a lab decides whose file it is. */
function belongsTo(lab: string, labs: readonly string[], { folders }: HandedFile): boolean {
  const folder = folders.findLast((name) => labs.some((other) => namesLab(name, other)));
  const isKits = KIT_FOLDERS.test(folders.join("/")) ||
    (folders.at(-2) === "solutions" && folders.at(-1) === lab);
  return !isKits && (folder === undefined || !labs.includes(lab) || namesLab(folder, lab));
}

function entryFor(name: string, lab: Lab): string | undefined {
  const extension = extname(originalName(name)).replace(/^\.m?[jt]s$/, ".ts");
  return preferring(allocatorNames(lab), (entry) => isCopyOf(entry, name))
    .find((entry) => extname(entry) === extension);
}

async function read(files: readonly HandedFile[], lab: Lab): Promise<Candidate[]> {
  if (files.length > MAX_CANDIDATES) {
    throw new OverLimit(`is over the limit of ${MAX_CANDIDATES} files that may be the allocator`);
  }
  const stubs = stubsOf(lab);
  // The stubs of an earlier version of the kit differ from today's, but not in this.
  const unwritten = new RegExp(
    `${lab.roles.allocate}\\([^()]*\\)(:\\w+)?\\{(return)?todo\\(\\);?\\}`,
  );
  const candidates: Candidate[] = [];
  for (const handed of files) {
    const bytes = await sourceBytes(handed);
    const entry = entryFor(handed.file.name, lab)!;
    const essence = essenceOf(decodeText(bytes));
    const isStub = ["", essenceOf(stubs.get(entry) ?? "")].includes(essence) ||
      unwritten.test(essence);
    candidates.push({ ...handed, entry, isNamed: hasName(handed, lab), bytes, essence, isStub });
  }
  return candidates;
}
