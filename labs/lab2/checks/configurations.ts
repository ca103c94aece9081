import type { Options } from "heaplab";

/** One setting of the lab's two options. */
export interface Configuration {
  /** What ends the names of its checks, and heads its column in the report. */
  readonly name: string;
  readonly title: string;
  readonly options: Options;
}

export const CONFIGURATIONS: readonly Configuration[] = [
  { name: "first", title: "first fit", options: { fit: 0, coalesce: 0 } },
  { name: "best", title: "best fit", options: { fit: 1, coalesce: 0 } },
  { name: "first-merge", title: "first fit, merging", options: { fit: 0, coalesce: 1 } },
  { name: "best-merge", title: "best fit, merging", options: { fit: 1, coalesce: 1 } },
];

/** The flags by which a driver of this lab sets the options. */
export const FIT_FLAGS = {
  fit: { letter: "f", about: "the search (default: first)", choices: ["first", "best"] },
  coalesce: { letter: "c", about: "merge free blocks" },
} as const;

/** The options that those flags set. Where one is not given, `--set` or the default decides. */
export function fitOptions({ fit, coalesce }: { fit?: string; coalesce?: boolean }): Options {
  return { ...(fit && { fit: fit === "best" ? 1 : 0 }), ...(coalesce && { coalesce: 1 }) };
}
