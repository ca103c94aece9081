import type { Options } from "heaplab";

/** One setting of the lab's two options. */
export interface Configuration {
  /** What ends the names of its checks, and heads its column in the report. */
  readonly name: string;
  /** The group of its checks. */
  readonly group: string;
  readonly title: string;
  /** Its checks earn nothing without these: an allocator that ignores the options would pass them. */
  readonly needs: readonly string[];
  readonly options: Options;
}

export const CONFIGURATIONS: readonly Configuration[] = [
  {
    name: "first",
    group: "first fit",
    title: "next fit",
    needs: [],
    options: { fit: 0, coalesce: 0 },
  },
  {
    name: "best",
    group: "best fit",
    title: "best fit",
    needs: ["choice/best"],
    options: { fit: 1, coalesce: 0 },
  },
  {
    name: "first-merge",
    group: "first fit, merging",
    title: "next fit, coalescing",
    needs: ["coalescing/first-merge"],
    options: { fit: 0, coalesce: 1 },
  },
  {
    name: "best-merge",
    group: "best fit, merging",
    title: "best fit, coalescing",
    needs: ["choice/best", "coalescing/first-merge"],
    options: { fit: 1, coalesce: 1 },
  },
];

/** The flags by which a driver of this lab sets the options. */
export const FIT_FLAGS = {
  fit: {
    letter: "f",
    about: "the search: first (next fit, the default) or best",
    choices: ["first", "best"],
  },
  coalesce: { letter: "c", about: "coalesce free blocks" },
} as const;

/** The options that those flags set. Where one is not given, `--set` or the default decides. */
export function fitOptions({ fit, coalesce }: { fit?: string; coalesce?: boolean }): Options {
  return { ...(fit && { fit: fit === "best" ? 1 : 0 }), ...(coalesce && { coalesce: 1 }) };
}
