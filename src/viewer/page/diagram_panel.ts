import { type Html, html } from "../../base/html.ts";
import { type Column, type DiagramCell, diagramOf, type DiagramRow } from "./diagram.ts";
import { element, fill } from "./dom.ts";
import { endOf, isHeapAddress, overlapping } from "./ranges.ts";
import type { View } from "./view.ts";

const ABOVE = 62;
const HEIGHT = 52;
const BELOW = 34;
const MARGIN = 4;
/** Between static data and the heap. */
const APART = 18;

/** A column, and where it is drawn. */
interface Placed extends Column {
  readonly x: number;
}

/** Draws the heap before and after the current call, and says what is wrong with its links. */
export function drawDiagram(view: View): void {
  const { model, scene } = view;
  const box = view.part("diagram");
  const { columns, rows } = diagramOf(view, box.clientWidth - 2 * MARGIN);
  let right = MARGIN;
  const placed = columns.map((column, at): Placed => {
    const startsHeap = at > 0 && isHeapAddress(column.address) &&
      !isHeapAddress(columns[at - 1].address);
    const x = right + (startsHeap ? APART : 0);
    right = x + column.width;
    return { ...column, x };
  });
  box.innerHTML =
    html`${
      rows.map((row, at) => rowMarkup(view, placed, row, right + MARGIN, at === rows.length - 1))
    }`.source;
  for (const key of view.part("story").querySelectorAll<HTMLElement>(".legend > *")) {
    key.hidden = !box.querySelector(key.dataset.marks!);
  }
  const broken = [...scene.links].filter(([, { problem }]) => problem).slice(0, 2);
  fill(
    view.part("broken"),
    scene.mapped.length === 0 && "The heap is empty.",
    ...broken.map(([word, { problem }]) =>
      element("p", "doubt", `The link in ${model.nameOf(word)} ${problem}.`)
    ),
  );
}

function rowMarkup(
  view: View,
  columns: Placed[],
  { label, cells }: DiagramRow,
  width: number,
  isLast: boolean,
): Html {
  const { model, step } = view;
  const boxes: { column: Placed; cell: DiagramCell }[] = [];
  for (const [at, cell] of cells.entries()) {
    const last = boxes.at(-1);
    const continues = cell.whole && last?.cell.whole === cell.whole && !cell.isCulprit &&
      !last.cell.isCulprit;
    if (!continues) boxes.push({ column: columns[at], cell });
    else last.column = { ...last.column, width: last.column.width + columns[at].width };
  }
  const spoken = boxes.filter(({ cell }) => cell.text && cell.kind !== "more").map((
    { column, cell },
  ) =>
    `${model.nameOf(column.address)}: ${cell.note} ${cell.text}${cell.isCulprit ? ", wrong" : ""}`
  );
  const call = step > 0 ? model.worded(model.run.labels[step]) : "";
  const heading = step === 0
    ? "At the start"
    : label === "At the failure"
    ? `When ${call} failed`
    : `${label} ${call}`;
  const subject = isLast && step === model.failedStep && model.subjectOf(step);
  const [from, to] = subject
    ? [subject.address, endOf(subject) - 1].map((at) => columnAt(columns, at))
    : [];
  const end = to ?? columns.at(-1)!;
  return html`
    <svg role="img" aria-label="${heading}. ${spoken.join("; ")}" width="${Math.max(
      width,
      280,
    )}" height="${ABOVE + HEIGHT + BELOW}">
      <text class="moment" x="${MARGIN}" y="13">${heading}</text>
      ${boxes.map(({ column, cell }) => boxMarkup(view, column, cell))}
      ${from && html`
        <rect class="subject" x="${from.x}" y="${ABOVE - 3}" width="${end.x + end.width - from.x}"
          height="${HEIGHT + 6}"></rect>
      `}
      ${boxes.map(({ column, cell }) => arrowMarkup(columns, column, cell))}
    </svg>
  `;
}

function columnAt(columns: readonly Placed[], address: number): Placed | undefined {
  // Padding has no column, and goes with the one after it.
  return columns.find((column) => overlapping([column], address)) ??
    columns.find((column) => column.address > address && column.address <= address + 12);
}

function boxMarkup({ model }: View, { address, x, width }: Placed, cell: DiagramCell): Html {
  const { kind, text, note, isChanged, isCulprit, isFree, startsBlock, link } = cell;
  const marks = [
    kind,
    isFree && "free",
    isChanged && "changed",
    (isCulprit || link?.problem) && "wrong",
  ].filter(
    Boolean,
  );
  const line = (role: string, y: number, content: string): Html =>
    html`<text class="${role}" x="${x + width / 2}" y="${ABOVE + y}">${content}</text>`;
  const isNamed = width > 40 && kind !== "more" && kind !== "none";
  return html`
    <g class="cell ${marks.join(" ")}">
      <rect x="${x + 1}" y="${ABOVE}" width="${width - 2}" height="${HEIGHT}" rx="3"></rect>
      ${startsBlock && html`<path class="edge" d="M${x} ${ABOVE - 4} v${HEIGHT + 8}"></path>`}
      ${isNamed &&
        line(model.variableAt(address) ? "variable" : "address", 13, model.nameOf(address))}
      ${line("value", 30, text)} ${line("note", 45, `${isCulprit ? "✗ " : ""}${note}`)}
    </g>
  `;
}

/** Links to the next node, and heads, arch over the row. Other pointers hang under it. */
function arrowMarkup(
  columns: readonly Placed[],
  from: Placed,
  { target, link }: DiagramCell,
): Html | false {
  const to = target === undefined ? undefined : columnAt(columns, target);
  // A large size looks like a pointer too, but seldom to just where something starts.
  const isChance = !link && isHeapAddress(from.address) && to?.address !== target;
  if (!to || isChance) return false;
  const isOver = link ? link.role !== "previous" : !isHeapAddress(from.address);
  const [y, way] = isOver ? [ABOVE, -1] : [ABOVE + HEIGHT, 1];
  const [start, end] = [
    from.x + from.width / 2,
    to.x + (to.address === target ? 10 : to.width / 2),
  ];
  const room = isOver ? ABOVE - 18 : BELOW - 4;
  const peak = y + way * room * Math.min(0.55 + Math.abs(end - start) / 900, 1.3);
  const head = y + 7 * way;
  return html`
    <g class="arrow ${link?.problem ? "wrong" : link ? "listed" : ""}">
      <path
        d="M${start} ${y} C${start} ${peak} ${end} ${peak + 6 * way} ${end} ${head}"></path>
      <polygon
        points="${end},${y} ${end - 4},${head} ${end + 4},${head}"></polygon>
    </g>
  `;
}
