import type { Token, Tokens } from "marked";
import { counted } from "../../base/text.ts";
import { markOf } from "../../feedback/score.ts";
import { roundPoints } from "../../grading/result.ts";
import type { Lab } from "../../manifest/lab.ts";
import { unpack } from "../../viewer/packing.ts";
import { showHeap } from "../../viewer/page/show_heap.ts";
import { parseScratch } from "../scratch.ts";
import type { SiteLab } from "../site_data.ts";
import { isDone, type Step, stepsOf } from "../steps.ts";
import { element, fill, part } from "./dom.ts";
import { isUnloadable, type Standing } from "./grader.ts";
import { blocksOf, type LinkResolver, renderBlocks } from "./markdown.ts";

/** A step on the page. */
export interface ShownStep extends Step {
  readonly number: string;
  /** What to write in it. */
  readonly task: HTMLElement;
  readonly item: HTMLElement;
}

/** Shows a lab's assignment, with its picture under the first paragraph. Gives its steps. */
export function showAssignment(site: SiteLab, lab: Lab, resolve: LinkResolver): ShownStep[] {
  const blocks = blocksOf(site.assignment);
  const at = blocks.findIndex(isTableOfSteps);
  const steps = at < 0 ? [] : shownSteps(blocks[at] as Tokens.Table, lab, resolve);
  const panel = part("assignment");
  fill(
    panel,
    renderBlocks(at < 0 ? blocks : blocks.slice(0, at), resolve),
    at >= 0 && element("ol", "steps", ...steps.map(({ item }) => item)),
    at >= 0 && renderBlocks(blocks.slice(at + 1), resolve),
  );
  panel.scrollTop = 0;
  if (site.picture) {
    const picture = element("div", "picture");
    const caption = "A finished allocator at work. Step through its calls, and then try the same " +
      "ones on yours in the scratch pad.";
    const figure = element("figure", "", picture, element("figcaption", "", caption));
    (panel.querySelector(":scope > p") ?? panel.firstElementChild)?.after(figure);
    const packed = Uint8Array.from(atob(site.picture), (byte) => byte.charCodeAt(0));
    const { names } = parseScratch(site.calls, lab);
    unpack(packed).then((data) => {
      showHeap(picture.attachShadow({ mode: "open" }), data, { layout: "picture", names });
    });
  }
  return steps;
}

function isTableOfSteps(block: Token): boolean {
  const header = block.type === "table" ? (block as Tokens.Table).header : [];
  return header.length >= 3 && /^step$/i.test(header[0].text);
}

// A course may drop checks or change their points, so the table's own figures are not used.
function shownSteps({ rows }: Tokens.Table, lab: Lab, resolve: LinkResolver): ShownStep[] {
  const steps = stepsOf(rows.map((row) => row[2].text), lab.checks.map(({ name }) => name));
  return steps.map((step, index) => {
    const [{ text: number }, { tokens, text }] = rows[index];
    const inline = renderBlocks([{ type: "paragraph", raw: text, text, tokens }], resolve);
    const task = element("span", "", ...inline.firstChild!.childNodes);
    return { ...step, number, task, item: element("li", "") };
  }).filter(({ checks }) => checks.length > 0);
}

/** The step of the check in hand. */
export function currentStep(
  steps: readonly ShownStep[],
  standing: Standing,
): ShownStep | undefined {
  const check = isUnloadable(standing) ? undefined : standing.inHand?.check;
  // A forgiven access belongs to the step whose check made it.
  const name = check?.metIn ?? check?.name;
  return steps.find(({ checks }) => checks.includes(name!));
}

/** Ticks off the steps that are done. */
export function tickSteps(steps: readonly ShownStep[], standing: Standing): void {
  const { lab, checks: results } = standing;
  const current = currentStep(steps, standing);
  for (const step of steps) {
    const { number, task, item } = step;
    const checks = lab.checks
      .filter(({ name }) => step.checks.includes(name) && !results.get(name)?.leftOut);
    const points = roundPoints(checks.reduce((sum, { points }) => sum + points, 0));
    const done = isDone(step, results);
    const sign = element("span", "sign", done ? "✓" : number);
    sign.role = "img";
    sign.ariaLabel = `Step ${number}, ${done ? "done" : "not done"}`;
    const names = checks.map(({ name }) =>
      element("span", "", `${results.has(name) ? markOf(results.get(name)!) : "·"} ${name}`)
    );
    item.className = done ? "passed" : "";
    item.ariaCurrent = step === current ? "step" : null;
    fill(
      item,
      sign,
      task,
      element("span", "points", counted(points, "point")),
      element("small", "", ...names),
    );
  }
}
