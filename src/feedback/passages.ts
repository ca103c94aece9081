// The one model of a failure: what is said, and in which order. `text.ts` and `html.ts` lay it out.

import { clip, counted } from "../base/text.ts";
import type { Warning } from "../languages/program.ts";
import type { Submission } from "../languages/submission.ts";
import type { Frame } from "../machine/fault.ts";
import type { Lab } from "../manifest/lab.ts";
import type { HeapSetup } from "../referee/heap.ts";
import { type Cause, type Failure, stackOf } from "../scenario/failure.ts";

/**
 * Numbered source by `file:line`, up to that line, which is marked with `>`. Under `cause` are the
 * lines on both sides of the cause's, since what is missing may belong before it or after.
 */
export type Excerpts = Readonly<Record<string, readonly string[]>>;

/** A failure, or any check's result, with what stands around it. Plain data. */
export interface Feedback extends Partial<Failure> {
  readonly message: string;
  /** The sentence that the check tests. */
  readonly about?: string;
  /** For a forgiven access: the check that made it. */
  readonly metIn?: string;
  /** Stored with a result, so that it can be shown without the submission. */
  readonly excerpts?: Excerpts;
}

/** A line of the submission that a failure names. */
export interface Place extends Frame {
  /** Where the failure showed, where it came from, or a call that led to either. */
  readonly role: "failure" | "cause" | "caller";
  /** Its excerpt, which may be empty. */
  readonly code: readonly string[];
}

/** A part of the explanation of a failure. None of it is escaped yet. */
export type Passage =
  | { readonly kind: "sentence"; readonly text: string }
  // A line, and then its callers.
  | { readonly kind: "stack"; readonly places: readonly Place[] }
  | { readonly kind: "calls"; readonly label: string; readonly calls: readonly string[] }
  // Text with a layout of its own, such as a compiler's.
  | { readonly kind: "verbatim"; readonly text: string }
  | { readonly kind: "output"; readonly label: string; readonly text: string };

/** What else is known where a failure is shown. */
export interface Surroundings {
  /** The source to quote, if the failure has no `excerpts`. */
  readonly submission?: Submission;
  /** Lets it say how the repro's heap differs from the usual one. */
  readonly lab?: Lab;
  /** The names of the other checks or traces that likely fail for the same cause. */
  readonly folded?: readonly string[];
  /** Leaves out all but what leads to the line. */
  readonly brief?: boolean;
}

const LINES_BEFORE = 2;
const CALLERS_WITH_CODE = 2;
const SHOWN_CALLS = 30;
const SHOWN_WARNINGS = 3;
const FOLDED_BY_NAME = 4;

const SHOWED = "It showed here:";
const FORGIVEN = "Hardware lets such an access pass, so the check went on. But C leaves its " +
  "result undefined.";

/** All that there is to say of a failure besides its message, in paragraphs. */
export function passagesOf(failure: Feedback, around: Surroundings = {}): Passage[][] {
  const { location, callers = [], notes = [], origins = [], repro, recording } = failure;
  const { about, metIn, output, cause } = failure;
  const { submission, lab, folded = [], brief } = around;
  const excerpts = failure.excerpts ?? (submission ? excerptsOf(failure, submission) : {});
  const stack = (
    role: Place["role"],
    frames: readonly Frame[],
    code?: readonly string[],
  ): Passage[] => {
    const places = frames.slice(0, brief ? 2 : undefined).map((frame, depth): Place => {
      const lines = depth > CALLERS_WITH_CODE ? [] : excerpts[placeOf(frame)] ?? [];
      // A fault in an accessor says little until one sees who called it, and with what.
      if (depth > 0) return { ...frame, role: "caller", code: lines.slice(-1) };
      return {
        ...frame,
        role,
        code: code ?? (role === "failure" && !brief ? lines : lines.slice(-1)),
      };
    });
    return places.length > 0 ? [{ kind: "stack", places }] : [];
  };
  const causeStack = stack("cause", framesOf(cause), excerpts.cause);
  const isAtCause = cause?.location &&
    (brief || (location && placeOf(location) === placeOf(cause.location)));
  const setting = lab && recording && setupText(lab, recording.setup);
  const paragraphs: Passage[][] = [
    ...shownWarnings(failure).map(({ message, location }) => [
      ...sentence(/\.[cm]?ts$/i.test(location.file) ? message : `warning: ${message}`),
      ...stack("cause", [location]),
    ]),
    [...sentence(cause && `Cause: ${cause.message}.`), ...causeStack],
    isAtCause ? [] : [
      ...sentence(cause && location && SHOWED),
      ...stack(
        "failure",
        location ? [location, ...callers].slice(0, causeStack.length > 0 ? 3 : undefined) : [],
      ),
    ],
    [
      ...notes.map((text): Passage => ({
        kind: text.includes("\n") ? "verbatim" : "sentence",
        text,
      })),
      ...sentence(metIn && `That was in the check ${metIn}. ${FORGIVEN}`),
    ],
    ...origins.slice(0, cause?.location ? 0 : brief ? 1 : undefined).map((
      origin,
    ) => [...sentence(origin.text), ...stack("cause", stackOf(origin))]),
    [
      ...repro ? [shortestSequence(repro)] : [],
      ...sentence(setting && `That is ${setting}.`),
      ...sentence(about && `The check: ${about}.`),
      ...output ? [{ kind: "output", label: "It printed", text: output } as const] : [],
      ...sentence(!brief && folded.length > 0 && `Probably the same cause: ${someOf(folded)}.`),
    ],
  ];
  return paragraphs.filter(({ length }) => length > 0);
}

/** The first few, with those on the failure's own lines before the others. */
function shownWarnings({ warnings = [], location, callers = [] }: Partial<Failure>): Warning[] {
  const lines = new Set([...location ? [location] : [], ...callers].map(placeOf));
  const rank = (warning: Warning): number => lines.has(placeOf(warning.location)) ? 0 : 1;
  return warnings.toSorted((a, b) => rank(a) - rank(b)).slice(0, SHOWN_WARNINGS);
}

/** The line of a cause, and its caller. */
function framesOf({ location, callers = [] }: Partial<Cause> = {}): Frame[] {
  return location ? [location, ...callers.slice(0, 1)] : [];
}

function sentence(text: string | false | undefined): Passage[] {
  return text ? [{ kind: "sentence", text }] : [];
}

function shortestSequence(repro: readonly string[]): Passage {
  const hidden = repro.length - SHOWN_CALLS;
  const calls = hidden > 1 ? [`… ${counted(hidden, "call")} …`, ...repro.slice(hidden)] : repro;
  return { kind: "calls", label: "Shortest failing sequence", calls };
}

/** The first few of some names, and how many more there are. */
export function someOf(names: readonly string[]): string {
  if (names.length <= FOLDED_BY_NAME + 1) return names.join(", ");
  return `${names.slice(0, FOLDED_BY_NAME).join(", ")} and ${names.length - FOLDED_BY_NAME} more`;
}

/** Every line that a failure names, with the sentence that it belongs to: marks for an editor. */
export function placesOf(failure: Feedback): (Place & { readonly text: string })[] {
  return passagesOf(failure).flatMap((paragraph) => {
    const text = paragraph.find((each) => each.kind === "sentence")?.text;
    return paragraph.flatMap((each) => each.kind === "stack" ? each.places : [])
      .map((place) => ({ ...place, text: text && text !== SHOWED ? text : failure.message }));
  });
}

/** Names a line of a submission. */
export function placeOf({ file, line }: Frame): string {
  return `${file}:${line}`;
}

/** The source of every line that a failure names. */
export function excerptsOf(failure: Partial<Failure>, { files }: Submission): Excerpts {
  const { location, callers = [], origins = [], cause } = failure;
  const warned = shownWarnings(failure).map((warning) => warning.location);
  const entry = (frame: Frame, linesBefore: number, linesAfter: number = 0): [string, string[]] => {
    const { file, line } = frame;
    const lines = Object.hasOwn(files, file) ? files[file].split("\n") : [];
    const first = Math.max(line - linesBefore, 1);
    const code = lines.slice(first - 1, line > lines.length ? 0 : line + linesAfter).map(
      (text, index) => {
        const number = String(first + index).padStart(String(line + linesAfter).length);
        const shown = clip(text.replaceAll("\t", "  "), 120);
        return `${first + index === line ? ">" : " "} ${number} | ${shown}`.trimEnd();
      },
    );
    return [placeOf(frame), code];
  };
  return Object.fromEntries([
    ...[...callers, ...origins.flatMap(stackOf), ...warned, ...framesOf(cause)].map((frame) =>
      entry(frame, 0)
    ),
    ...location ? [entry(location, LINES_BEFORE)] : [],
    ...cause?.location ? [["cause", entry(cause.location, LINES_BEFORE, LINES_BEFORE)[1]]] : [],
  ]);
}

/** How a heap differs from the lab's usual one: "with strategy=2, on a heap with gaps". */
export function setupText(lab: Lab, { options = {}, limit, gaps }: HeapSetup): string {
  const unusual = Object.entries(options)
    .filter(([name, value]) => value !== lab.options?.[name]?.default)
    .map(([name, value]) => `${name}=${value}`);
  const traits = [
    ...(limit === undefined ? [] : [`of at most ${counted(limit, "byte")}`]),
    ...(gaps ? ["with gaps between its parts"] : []),
  ];
  return [
    ...(unusual.length > 0 ? [`with ${unusual.join(" and ")}`] : []),
    ...(traits.length > 0 ? [`on a heap ${traits.join(", ")}`] : []),
  ].join(", ");
}
