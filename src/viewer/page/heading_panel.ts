import { grouped } from "../../base/text.ts";
import { placesOf } from "../../feedback/passages.ts";
import type { Frame } from "../../machine/fault.ts";
import type { Failure, Origin } from "../../scenario/failure.ts";
import { type Child, element, fill, textButton } from "./dom.ts";
import { framesOf, type Model } from "./model.ts";
import { sourceLine } from "./source_panel.ts";
import type { View } from "./view.ts";

const LINES_AROUND = 2;

/** A sentence, and the line that it is about with its callers. */
interface Statement {
  readonly text: string;
  readonly stack: readonly Frame[];
  readonly step?: number;
}

/** Says in one sentence what went wrong, and shows its line. The rest goes under the picture. */
export function drawHeading(view: View): void {
  const { model } = view;
  const { title, failure, captions } = model.data;
  const [lead, ...others] = failure ? statementsOf(model, failure) : [];
  fill(view.part("title"), title);
  fill(view.part("captions"), captions.join(" "));
  view.part("verdict").className = failure ? "failed" : "passed";
  fill(
    view.part("verdict"),
    element("strong", "", lead ? `✗ ${model.worded(lead.text)}` : "✓ No call broke a rule"),
    ...lead?.stack[0] ? placeOf(view, lead) : [],
  );
  fill(view.part("excerpt"), ...lead?.stack[0] ? excerpt(model, lead.stack) : []);
  fill(
    view.part("sequel"),
    ...others.map((each) => element("p", "", model.worded(each.text), " ", ...placeOf(view, each))),
    ...(failure?.notes ?? []).map((note) =>
      element(note.includes("\n") ? "pre" : "p", "", model.worded(note))
    ),
    ...(failure?.cause?.location ? [] : failure?.origins ?? []).map((origin) =>
      originLine(view, origin)
    ),
  );
}

/** A type error comes first, then the cause, then where it showed, then a compiler's warnings. */
function statementsOf(model: Model, failure: Failure): Statement[] {
  const { message, cause, warnings, location, callers } = failure;
  const warned = placesOf({ message, warnings, location, callers })
    .filter(({ role }) => role === "cause").map((place) => ({ text: place.text, stack: [place] }));
  const isC = /\.[ch]$/i.test(warned[0]?.stack[0].file ?? "");
  const when = failure.step === undefined ? "later" : `at step ${grouped(failure.step)}`;
  return [
    ...isC ? [] : warned,
    ...cause
      ? [{
        text: `${cause.message[0].toUpperCase()}${cause.message.slice(1)}.`,
        stack: framesOf(cause),
        step: model.causeStep,
      }]
      : [],
    {
      text: cause || (warned.length > 0 && !isC) ? `It shows ${when}: ${message}.` : message,
      stack: framesOf(failure),
      step: model.endsInFailure ? model.lastStep : undefined,
    },
    ...isC ? warned : [],
  ];
}

function placeOf(view: View, { stack: [frame, caller], step }: Statement): Child[] {
  const place = frame ? `${frame.file}:${frame.line}` : "Go to that step";
  return [
    step === undefined ? frame && place : textButton(place, () => view.goTo(step)),
    caller && element("span", "faint", `, called from ${caller.file}:${caller.line}`),
  ];
}

/** The lines around the innermost frame. An accessor has only its own, and then its caller's. */
function excerpt(model: Model, [frame, ...callers]: readonly Frame[]): HTMLElement[] {
  const { file, line } = frame;
  const isBrief = callers.length > 0 && model.isAccessor(frame);
  const around = isBrief ? 0 : LINES_AROUND;
  const first = Math.max(line - 1 - around, 0);
  const lines = (model.lines.get(file) ?? []).slice(first, line + around)
    .map((text, at) => sourceLine(text, first + at));
  lines[line - 1 - first]?.classList.add("fault");
  if (!isBrief) return lines;
  const joint = element("div", "line faint", `called from ${callers[0].file}:`);
  return [...lines, joint, ...excerpt(model, callers)];
}

function originLine(
  view: View,
  { address, step, location, callers = [], text }: Origin,
): HTMLElement {
  const { model } = view;
  const shownStep = (step ?? 0) - model.run.skipped;
  const frame = location && model.tellingFrame([location, ...callers]);
  const show = () => {
    const word = address - address % 4;
    const { start, end } = model.rowsOf(shownStep);
    const row = model.history.lastStore(word, end)?.row ?? -1;
    view.goTo(shownStep, location && row >= start ? row : undefined);
    view.selectWord(word);
  };
  const place = frame ? `${frame.file}:${frame.line}` : "that step";
  const isOnPage = shownStep > 0 && shownStep <= model.lastStep;
  return element("p", "", model.worded(text), " ", isOnPage && textButton(`Go to ${place}`, show));
}
