import { counted, grouped } from "../../base/text.ts";
import { HEAP_BASE, hex } from "../../machine/layout.ts";
import { Access } from "../view_data.ts";
import { type Child, clickable, element, fill, reveal, textButton } from "./dom.ts";
import { endOf, isHeapAddress, overlapping } from "./ranges.ts";
import { kindAt } from "./scene.ts";
import { tagText } from "./tags.ts";
import type { View } from "./view.ts";

/** A word at the selected moment of the current call. */
export interface WordState {
  /** Missing where the allocator has nothing there: fresh memory, or the program's data. */
  readonly value?: number;
  /** What it held before the call wrote to it. */
  readonly old?: number;
  /** 8 for a wide word. The word after such a one is its upper half. */
  readonly size?: number;
  readonly isRead?: boolean;
  readonly isWritten?: boolean;
}

/** Writes a stored value both ways. */
function fullValueText(value: number): string {
  if (!Number.isSafeInteger(value)) return `about ${hex(value)}`;
  return `${hex(value)} = ${grouped(value)}`;
}

/** Whether a kind of access writes. */
export function isWrite(kind: number): boolean {
  return kind === Access.write || kind === Access.bulkWrite;
}

/** Whether a kind of access covers many words. */
export function isBulk(kind: number): boolean {
  return kind === Access.bulkRead || kind === Access.bulkWrite;
}

/** Gives the state of any word, with the current call played up to its selected access. */
export function wordStates(view: View): (address: number) => WordState {
  const { model: { run: { accesses }, history }, step, scene } = view;
  const { start, end } = view.model.rowsOf(step);
  const touched = new Map<number, WordState>();
  const bulk: number[] = [];
  for (let row = start; row < end; row++) {
    const kind = accesses.kind[row];
    const hasHappened = row <= (view.row ?? end);
    if (isBulk(kind)) {
      if (hasHappened) bulk.push(row);
      continue;
    }
    const address = accesses.address[row] & ~3;
    const state = touched.get(address) ?? { value: history.oldOf(row), size: accesses.size[row] };
    const change = isWrite(kind)
      ? { isWritten: true, old: state.old ?? history.oldOf(row) }
      : { isRead: true };
    touched.set(
      address,
      hasHappened ? { ...state, ...change, value: history.valueOf(row) } : state,
    );
  }
  return (address): WordState => {
    const known = touched.get(address);
    if (known) return known;
    const kinds = bulk.filter((row) =>
      accesses.address[row] < address + 4 && address < accesses.address[row] + accesses.size[row]
    ).map((row) => accesses.kind[row]);
    const isWritten = kinds.includes(Access.bulkWrite);
    const isData = isWritten || overlapping(scene.payloads, address) !== undefined;
    const word = isData ? undefined : history.wordAfter(address, step);
    return { ...word, isWritten, isRead: kinds.includes(Access.bulkRead) };
  };
}

const FEWEST_ROWS = 7;
const MOST_ROWS = 14;
/** A panel this wide has room for eight words in a row. */
const WIDE = 720;

/** Shows memory word by word, around everything that the current call touched. */
export function drawWords(view: View, width: number): void {
  const box = view.part("words");
  const rowBytes = width >= WIDE ? 32 : 16;
  const stateOf = wordStates(view);
  const rows = rowsToShow(view, rowBytes);
  box.style.setProperty("--words", String(rowBytes / 4));
  fill(
    box,
    ...rows.flatMap((row, index) => {
      const skipped = index > 0 ? row - rows[index - 1] - rowBytes : 0;
      const isNewPart = isHeapAddress(row) !== isHeapAddress(rows[index - 1]);
      const gap = !isNewPart
        ? counted(skipped, "byte")
        : isHeapAddress(row)
        ? "the heap"
        : "static data";
      const cells: HTMLElement[] = [];
      for (let word = row; word < row + rowBytes; word += 4) {
        const isWide = stateOf(word).size === 8 && word + 8 <= row + rowBytes;
        cells.push(cell(view, word, stateOf(word), isWide));
        if (isWide) word += 4;
      }
      return [
        skipped > 0 && element("div", "gap", gap),
        element("div", "word-row", element("span", "number faint", view.model.hex(row)), ...cells),
      ];
    }),
  );
  fill(view.part("origin"), ...origin(view, stateOf));
  const landmark = ["[aria-current=true]", ".written:not(.static)", ".read:not(.static)"]
    .map((selector) => box.querySelector<HTMLElement>(selector)).find(Boolean);
  reveal(box, landmark);
}

/** The rows that matter most: the selection, the call's block, its writes, then its last reads. */
function rowsToShow(view: View, rowBytes: number): number[] {
  const { model, scene, step, word } = view;
  const { kind, address } = model.run.accesses;
  const { start, end } = model.rowsOf(step);
  const rows = new Set<number>();
  const add = (address: number) => {
    const row = address - address % rowBytes;
    const isMemory = overlapping([model.statics], row, rowBytes) ??
      overlapping(scene.mapped, row, rowBytes) ?? (address === word && word === scene.end);
    if (isMemory && rows.size < MOST_ROWS) rows.add(row);
  };
  if (word !== undefined) [word, word - rowBytes, word + rowBytes].forEach(add);
  const subject = model.subjectOf(step);
  if (subject) [subject.address - 8, subject.address, endOf(subject)].forEach(add);
  for (let row = start; row < end; row++) if (isWrite(kind[row])) add(address[row]);
  for (let row = Math.min(view.moment, end - 1); row >= start; row--) add(address[row]);
  for (const row of [...rows]) if (rows.has(row + 2 * rowBytes)) add(row + rowBytes);
  // A set visits what is added meanwhile, so this spreads until the panel is full.
  for (const row of rows) {
    if (rows.size < FEWEST_ROWS) [row + rowBytes, row - rowBytes].forEach(add);
  }
  return [...rows].sort((a, b) => a - b);
}

function cell(view: View, address: number, state: WordState, isWide: boolean): HTMLElement {
  const { value, old, isRead, isWritten } = state;
  const { model } = view;
  const kind = kindAt(view.scene, model.statics, address);
  const owner = overlapping(view.scene.payloads, address);
  const isFault = view.faultAddress !== undefined && view.faultAddress >>> 2 === address >>> 2;
  const isBroken = view.scene.links.get(address)?.problem !== undefined;
  // What reserve hands out starts as zeros.
  const unwritten = kind === "unmapped" ? "" : address < HEAP_BASE ? "0" : "·";
  const blank = owner ? model.worded(`#${owner.id}`) : unwritten;
  const made = element(
    "div",
    [
      "word",
      kind,
      isRead && "read",
      isWritten && "written",
      isFault && "fault",
      isBroken && "doubt",
      isWide && "wide",
    ].filter(Boolean)
      .join(" "),
    element(
      "small",
      "",
      isFault && "✗",
      isWritten && "■",
      isRead && "○",
      model.variableAt(address),
    ),
    old !== undefined && old !== value && element("del", "", model.valueText(old)),
    element(
      "span",
      value === undefined ? "blank" : "",
      value === undefined ? blank : model.valueText(value),
    ),
  );
  made.title = `${model.nameOf(address)}, ${kind}${
    value === undefined ? "" : `: ${fullValueText(value)}`
  }`;
  made.ariaCurrent = String(address === view.word);
  return clickable(made, () => view.selectWord(address));
}

/** Says what the selected word holds, and who put that there. */
function origin(view: View, stateOf: (address: number) => WordState): Child[] {
  const { model, word, step } = view;
  if (word === undefined) return ["Pick a word or an access to see who last wrote it."];
  const kind = kindAt(view.scene, model.statics, word);
  const name = element("code", "", model.nameOf(word));
  if (kind === "unmapped") return [name, " is outside the heap and static data."];
  const { value } = stateOf(word);
  const tag = !view.scene.links.has(word) && view.row === undefined && view.tagAt(word, step);
  const held = value !== undefined && ` holds ${fullValueText(value)}`;
  const start = [name, held, tag && ` (${tagText(tag)})`, ". "];
  const { kind: kinds, address } = model.run.accesses;
  const isOwnWrite = view.access !== undefined && isWrite(kinds[view.access]) &&
    address[view.access] >>> 2 === word >>> 2;
  const lead = isOwnWrite ? "Before this write" : "";
  const sentence = (text: string): string =>
    lead ? `${lead}: ${text}` : text[0].toUpperCase() + text.slice(1);

  const store = model.history.lastStore(word, view.moment);
  const storedAt = store ? model.history.stepOf(store.row) : -1;
  const payload = model.lastPayloadAt(word, view.row === undefined ? step + 1 : step);
  if (payload && payload.born >= storedAt) {
    const since = textButton(`step ${model.numberOf(payload.born)}`, () => view.goTo(payload.born));
    return [...start, sentence(`the program's data, from block #${payload.id} of `), since];
  }
  if (!store) return [...start, sentence("no store has gone to it.")];
  if (storedAt === 0) return [...start, sentence("written before the first step of this page.")];
  if (store.coveredAt < step) {
    const copy = textButton(
      `step ${model.numberOf(store.coveredAt)}`,
      () => view.goTo(store.coveredAt),
    );
    return [...start, sentence("last written by a copy or a fill at "), copy];
  }
  const frame = model.tellingFrame(model.stackOf(store.row));
  const place = `step ${model.numberOf(storedAt)}${frame ? `, ${frame.file}:${frame.line}` : ""}`;
  return [
    ...start,
    sentence(`last written by ${model.worded(model.run.labels[storedAt])} at `),
    textButton(place, () => view.goToOrigin()),
  ];
}
