// What clang says about a file.

import { clip } from "../../../base/text.ts";
import type { Fault, Frame } from "../../../machine/fault.ts";
import type { Warning } from "../../program.ts";
import { loadFault } from "./build.ts";

/** The warnings that mostly point at a bug. Any other would only bury them. */
const WARNINGS = [
  ["implicit-function-declaration", "return-type", "uninitialized", "conditional-uninitialized"],
  ["int-conversion", "pointer-to-int-cast", "int-to-pointer-cast", "constant-conversion"],
  ["parentheses", "unused-value", "unused-comparison", "empty-body", "misleading-indentation"],
  ["array-bounds", "sizeof-pointer-memaccess", "shift-count-overflow", "division-by-zero"],
  [
    "unsequenced",
    "infinite-recursion",
    "return-stack-address",
    "tautological-unsigned-zero-compare",
  ],
].flat();

/** Old C must compile, so none of them may be an error, as some are in a new clang. */
export const WARNING_FLAGS: readonly string[] = [
  "-Wno-everything",
  ...WARNINGS.flatMap((name) => [`-W${name}`, `-Wno-error=${name}`]),
  // These come with -Wparentheses, and are about style.
  ...["logical-op", "bitwise-op"].map((name) => `-Wno-${name}-parentheses`),
  "-fno-diagnostics-show-option",
];

const MAX_WARNINGS = 20;
const MAX_TRANSCRIPT = 8000;
const CAST = /^cast to /;
const HEADING = /^(?:(.+?):(\d+):\d+: |[\w.+-]+: )?(?:fatal )?(error|warning|note): (.*)$/;

/** An error or a warning, with the notes and source lines that follow it. */
interface Diagnostic {
  readonly isError: boolean;
  readonly message: string;
  /** The first line that it names in the submission. One in the kit's headers is nobody's doing. */
  location?: Frame;
  text: string;
}

/** The messages of one run of clang. */
export class Diagnostics {
  readonly #all: Diagnostic[] = [];

  /** `fileOf` gives the submission's name for a file that clang read. */
  constructor(messages: string, fileOf: (path: string) => string | undefined) {
    for (const line of messages.trimEnd().split(/\r?\n/)) {
      if (/^(In file included from |\d+ (warning|error)s? .*generated\.$)/.test(line)) continue;
      const [, path = "", number, level, message] = HEADING.exec(line) ?? [];
      if (level && level !== "note") {
        this.#all.push({ isError: level === "error", message, text: "" });
      }
      const [latest, file] = [this.#all.at(-1), fileOf(path)];
      if (!latest) continue;
      latest.text += `${file ? file + line.slice(path.length) : line}\n`;
      if (file) latest.location ??= { file, line: Number(number) };
    }
  }

  /** The first warning of each line. Those about casts come last, since most casts are meant. */
  get warnings(): Warning[] {
    const located = this.#all.flatMap(({ isError, message, location }) =>
      !isError && location ? [{ message: clip(message, 200), location }] : []
    );
    return [...Map.groupBy(located, ({ location }) => `${location.line} ${location.file}`).values()]
      .map(([first]) => first)
      .sort((a, b) => Number(CAST.test(a.message)) - Number(CAST.test(b.message))).slice(
        0,
        MAX_WARNINGS,
      );
  }

  /** The functions whose definitions clash with what clang guessed at an earlier call. */
  get misguessed(): string[] {
    return this.#all.flatMap(({ message, text }) =>
      text.includes("note: previous implicit declaration") &&
        /^(?:conflicting types for|static declaration of) '(\w+)'/.exec(message)?.[1] || []
    );
  }

  /** The fault for a file that does not compile. */
  get fault(): Fault {
    const errors = this.#all.filter(({ isError }) => isError);
    const { message = "the compiler gave no reason", location } = errors[0] ?? {};
    const advice = message.endsWith("file not found")
      ? ["The compiler sees only this file, the .h and .c files beside it, and the kit's headers."]
      : [];
    const transcript = clip(errors.map(({ text }) => text).join(""), MAX_TRANSCRIPT);
    return loadFault(`does not compile: ${clip(message, 200)}`, location, transcript, ...advice);
  }
}
