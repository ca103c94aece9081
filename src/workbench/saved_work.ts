// What a student has written, in the browser's `localStorage`. That is written at once, with no
// later step for a crash to come before, and it tells other tabs of each change.
//
//   heaplab:SITE:work:LAB/FILE        { version: 1, entry, files }
//   heaplab:SITE:copy:LAB/TIME        the same, with `reason` and `time`
//   heaplab:SITE:choice:NAME          text: the language, the theme, how many hints were seen

import type { Submission } from "../languages/submission.ts";

/** The part of `localStorage` that is used. */
export type Store = Pick<Storage, "getItem" | "setItem" | "removeItem" | "key" | "length">;

/** Why work is held only until the tab closes. */
export type StorageProblem = "refused" | "full";

/** Files as they were before something replaced them. */
export interface Copy extends Submission {
  readonly key: string;
  /** What replaced them: "Before a reset". */
  readonly reason: string;
  /** Milliseconds since 1970. */
  readonly time: number;
}

const VERSION = 1;

/** One site's work. Where the store fails, it is held in memory, and written when that can be. */
export class SavedWork {
  readonly #store: Store | undefined;
  readonly #prefix: string;
  readonly #onProblem: (problem: StorageProblem | undefined) => void;
  readonly #unsaved = new Map<string, string>();
  /** What this tab last read or wrote under each key. Anything else there is another tab's. */
  readonly #seen = new Map<string, string | null>();

  /** `site` keeps apart two courses on one host. `onProblem` hears after each write how it went. */
  constructor(
    open: () => Store,
    site: string,
    onProblem: (problem: StorageProblem | undefined) => void,
  ) {
    this.#prefix = `heaplab:${site}:`;
    this.#onProblem = onProblem;
    try {
      this.#store = open();
    } catch {
      // The write below reports it.
    }
    this.choose("version", String(VERSION));
  }

  /** Whether closing the tab would lose something that the student wrote. */
  get hasUnsaved(): boolean {
    return this.#unsaved.keys().some((key) => !key.startsWith(`${this.#prefix}choice:`));
  }

  /** The files of the allocator `entry`, if any were saved. */
  read(lab: string, entry: string): Submission | undefined {
    const key = this.#workKey(lab, entry);
    const text = this.#get(key);
    this.#seen.set(key, text);
    if (text === null) return undefined;
    const work = parseWork(text);
    // What a later version wrote, or a fault damaged, is about to be written over.
    if (!work) this.keepCopy(lab, { entry, files: { [entry]: text } }, "Could not be read");
    return work;
  }

  /** Whether another tab has saved these files since this one read or wrote them. */
  hasChanged(lab: string, entry: string): boolean {
    const key = this.#workKey(lab, entry);
    const text = this.#get(key);
    return text !== null && text !== this.#seen.get(key);
  }

  /** Saves files. If that writes over another tab's, those are kept as a copy. */
  save(lab: string, { entry, files }: Submission): void {
    const key = this.#workKey(lab, entry);
    const text = JSON.stringify({ version: VERSION, entry, files });
    const other = this.hasChanged(lab, entry) ? this.read(lab, entry) : undefined;
    if (other) this.keepCopy(lab, other, "From another tab");
    this.#seen.set(key, text);
    this.#set(key, text);
  }

  /** Keeps files that are about to be replaced, unless there is such a copy already. */
  keepCopy(lab: string, { entry, files }: Submission, reason: string): void {
    const copies = this.copies(lab);
    if (copies.some((copy) => JSON.stringify(copy.files) === JSON.stringify(files))) return;
    const time = Math.max(Date.now(), (copies[0]?.time ?? 0) + 1);
    const copy = JSON.stringify({ version: VERSION, entry, files, reason, time });
    this.#set(`${this.#prefix}copy:${lab}/${time}`, copy);
  }

  /** A lab's copies, newest first. */
  copies(lab: string): Copy[] {
    const stored = Array.from({ length: this.#store?.length ?? 0 }, (_, i) => this.#store!.key(i)!);
    return [...new Set([...stored, ...this.#unsaved.keys()])]
      .filter((key) => key.startsWith(`${this.#prefix}copy:${lab}/`))
      .flatMap((key) => {
        const copy = parseWork(this.#get(key)!) as Copy | undefined;
        return copy ? [{ ...copy, key }] : [];
      })
      .sort((a, b) => b.time - a.time);
  }

  /** Deletes a copy, which makes room. */
  discard({ key }: Copy): void {
    this.#unsaved.delete(key);
    this.#store?.removeItem(key);
    this.#flush();
  }

  /** A small setting. */
  choice(name: string): string | undefined {
    return this.#get(`${this.#prefix}choice:${name}`) ?? undefined;
  }

  /** Changes a small setting. */
  choose(name: string, value: string): void {
    this.#set(`${this.#prefix}choice:${name}`, value);
  }

  #workKey(lab: string, entry: string): string {
    return `${this.#prefix}work:${lab}/${entry}`;
  }

  #get(key: string): string | null {
    return this.#unsaved.get(key) ?? this.#store?.getItem(key) ?? null;
  }

  #set(key: string, text: string): void {
    this.#unsaved.set(key, text);
    this.#flush();
  }

  // In order, and no further than the first failure: files must not be written over before their
  // copy is safe.
  #flush(): void {
    if (!this.#store) return this.#onProblem("refused");
    for (const [key, text] of this.#unsaved) {
      try {
        this.#store.setItem(key, text);
        this.#unsaved.delete(key);
      } catch (error) {
        return this.#onProblem((error as Error).name === "QuotaExceededError" ? "full" : "refused");
      }
    }
    this.#onProblem(undefined);
  }
}

function parseWork(text: string): Submission | undefined {
  try {
    const { version, ...work } = JSON.parse(text);
    const isWhole = version === VERSION && typeof work.files[work.entry] === "string" &&
      Object.values(work.files).every((file) => typeof file === "string");
    return isWhole ? work : undefined;
  } catch {
    return undefined;
  }
}
