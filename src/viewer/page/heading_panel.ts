import type { Origin } from "../../scenario/failure.ts";
import { element, fill, link } from "./dom.ts";
import type { View } from "./view.ts";

/** Says what was run, and how it failed. */
export function drawHeading(view: View): void {
  const { title, failure, captions } = view.model.data;
  fill(view.part("title"), title);
  fill(view.part("captions"), captions.join(" "));
  view.part("verdict").className = failure ? "failed" : "passed";
  const frame = view.model.tellingFrame(view.model.failureStack);
  fill(
    view.part("verdict"),
    element("strong", "", failure ? `✗ ${failure.message}` : "✓ No call broke a rule"),
    frame && view.model.endsInFailure &&
      link(`${frame.file}:${frame.line}`, () => view.goTo(view.model.lastStep)),
  );
  fill(view.part("notes"), failure?.notes?.join(" "));
  fill(view.part("blame"), ...(failure?.origins ?? []).map((blame) => blameLine(view, blame)));
}

function blameLine(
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
  return element("p", "", text, " ", isOnPage && link(`Go to ${place}`, show));
}
