import type { Frame } from "../../machine/fault.ts";
import type { Origin } from "../../scenario/failure.ts";
import { type Child, element, fill, textButton } from "./dom.ts";
import { stackOf } from "./model.ts";
import { sourceLine } from "./source_panel.ts";
import type { View } from "./view.ts";

const LINES_AROUND = 2;

/** Says in one sentence what went wrong, and shows its line. The rest goes under the picture. */
export function drawHeading(view: View): void {
  const { model } = view;
  const { title, failure, captions } = model.data;
  const cause = model.causeStep === undefined ? undefined : failure!.cause;
  const sentence = cause
    ? `${cause.message[0].toUpperCase()}${cause.message.slice(1)}.`
    : failure?.message;
  const frame = model.tellingFrame(stackOf(cause?.location ? cause : failure ?? {}));
  const shown = (frame: Frame | undefined, step: number | undefined): Child =>
    frame && step !== undefined && textButton(`${frame.file}:${frame.line}`, () => view.goTo(step));
  const lastStep = model.endsInFailure ? model.lastStep : undefined;
  fill(view.part("title"), title);
  fill(view.part("captions"), captions.join(" "));
  view.part("verdict").className = failure ? "failed" : "passed";
  fill(
    view.part("verdict"),
    element("strong", "", sentence ? `✗ ${model.worded(sentence)}` : "✓ No call broke a rule"),
    shown(frame, model.causeStep ?? lastStep),
  );
  fill(view.part("excerpt"), ...frame ? excerpt(view, frame) : []);
  fill(
    view.part("sequel"),
    cause && element(
      "p",
      "",
      model.worded(
        `It shows ${failure!.step ? `at step ${failure!.step}` : "later"}: ${failure!.message}. `,
      ),
      lastStep !== undefined && textButton("Go there", () => view.goTo(lastStep)),
    ),
    ...(failure?.notes ?? []).map((note) =>
      element(note.includes("\n") ? "pre" : "p", "", model.worded(note))
    ),
    ...(cause ? [] : failure?.origins ?? []).map((origin) => originLine(view, origin)),
  );
}

function excerpt({ model }: View, { file, line }: Frame): HTMLElement[] {
  const first = Math.max(line - 1 - LINES_AROUND, 0);
  const lines = (model.lines.get(file) ?? []).slice(first, line + LINES_AROUND)
    .map((text, at) => sourceLine(text, first + at));
  lines[line - 1 - first]?.classList.add("fault");
  return lines;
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
