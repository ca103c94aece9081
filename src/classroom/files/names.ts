// Canvas puts -1 to -7, and after that a UUID, before all the extensions of a name that is taken.
const CANVAS_MARK = /-(?:\d+|[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})(?=(?:\.[a-z][a-z\d]*)*$)/;
// What browsers and file managers add to a second copy.
const COPY_MARK = /(?: ?\(\d+\)| \d+|(?: -)? copy(?: \d+)?)(?=(?:\.[a-z][a-z\d]*)*$)/;
const BACKUP_WORD = /(?<![a-z])(copy|backups?|bak|old|orig(inal)?|kopie|copie|copia)(?![a-z])/i;

/** A name in lower case as it was before Canvas renamed it. */
export function beforeCanvas(name: string): string {
  const earlier = name.replace(CANVAS_MARK, "");
  return earlier === name ? name : beforeCanvas(earlier);
}

/** The names that a file may have had before it was copied: its own first, all in lower case. */
function earlierNames(name: string): string[] {
  // Notepad adds .txt to any name.
  const names = [name.slice(-255).toLowerCase().trim().replace(/(?<=\.\w+)\.txt$/, "")];
  for (const last of names) {
    const mark = [CANVAS_MARK, COPY_MARK].find((mark) => mark.test(last));
    if (mark) names.push(last.replace(mark, ""));
  }
  return names;
}

/** `allocator.ts` for `Allocator (1).TS`. */
export function originalName(name: string): string {
  return earlierNames(name).at(-1)!;
}

/** Whether a file called `name` may be the `original`, or a copy of it. */
export function isCopyOf(original: string, name: string): boolean {
  return earlierNames(name).includes(original.normalize().toLowerCase());
}

/** Whether the name of a file or folder calls it a backup: `allocator - Copy.ts`, `old`. */
export function isBackup(name: string): boolean {
  return BACKUP_WORD.test(name);
}

/** A name without its extension. */
export function stemOf(name: string): string {
  return name.replace(/(\.tar)?\.[^.]*$/, "") || name;
}

/** Whether text names a lab, as "hw Lab-3 final" names lab3, and "lab31" does not. */
export function namesLab(text: string, lab: string): boolean {
  const words = (name: string): string =>
    ` ${(name.toLowerCase().match(/\p{L}+|\d+/gu) ?? []).join(" ").replace(/\b0+(?=\d)/g, "")} `;
  return words(text).includes(words(lab));
}
