// What browsers, file managers and Canvas add to a second copy, and Notepad to any file.
const COPY_MARK = /(?: ?\(\d+\)|[- ]\d+|(?: -)? copy(?: \d+)?)$/;
const EXTENSION = /(\.tar)?\.[^.]*$/;

/** The names that a file may have had before it was copied: its own first, all in lower case. */
export function earlierNames(name: string): string[] {
  const lower = name.slice(-255).toLowerCase().trim().replace(/(?<=\.\w+)\.txt$/, "");
  const extension = EXTENSION.exec(lower)?.[0] ?? "";
  const stems = [lower.slice(0, lower.length - extension.length)];
  while (COPY_MARK.test(stems.at(-1)!)) stems.push(stems.at(-1)!.replace(COPY_MARK, ""));
  return stems.map((stem) => stem + extension);
}

/** `allocator.ts` for `Allocator (1).TS`. */
export function originalName(name: string): string {
  return earlierNames(name).at(-1)!;
}

/** A name without its extension. */
export function stemOf(name: string): string {
  return name.replace(EXTENSION, "") || name;
}

/** Whether text names a lab, as "hw Lab-3 final" names lab3, and "lab31" does not. */
export function namesLab(text: string, lab: string): boolean {
  const words = (name: string): string =>
    ` ${(name.toLowerCase().match(/\p{L}+|\d+/gu) ?? []).join(" ").replace(/\b0+(?=\d)/g, "")} `;
  return words(text).includes(words(lab));
}
