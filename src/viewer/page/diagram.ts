// The heap before and after one call, as a textbook draws it: not to scale, with a box for each
// word of bookkeeping and for each stretch between them. Both rows have the same columns.

import { grouped } from "../../base/text.ts";
import { HEAP_BASE, roundUp } from "../../machine/layout.ts";
import { Access } from "../view_data.ts";
import type { Word } from "./history.ts";
import { headersIn, type ListLink } from "./links.ts";
import { between, endOf, type Extent, firstWhere, isHeapAddress, overlapping } from "./ranges.ts";
import type { Scene } from "./scene.ts";
import { tagText } from "./tags.ts";
import type { View } from "./view.ts";

/** A word, or a stretch, that both rows have a box for. */
export interface Column extends Extent {
  /** In pixels. */
  readonly width: number;
  /** Set where it stands for columns that are left out. */
  readonly isGap?: boolean;
}

/** What one row has in one column. */
export interface DiagramCell {
  /** `more` stands for blocks that are left out, and `none` for memory that is not the heap's. */
  readonly kind: "stored" | "payload" | "free" | "unused" | "more" | "none";
  readonly text: string;
  readonly note: string;
  /** Neighbours with the same `whole` are drawn as one box. */
  readonly whole?: Extent;
  /** Where a word points, and what it is to its list. */
  readonly target?: number;
  readonly link?: ListLink;
  /** Whether a word is part of a free block, and whether it is the first of any block. */
  readonly isFree?: boolean;
  readonly startsBlock?: boolean;
  readonly isChanged?: boolean;
  readonly isCulprit?: boolean;
}

/** The heap at one moment. */
export interface DiagramRow {
  readonly label: string;
  readonly cells: readonly DiagramCell[];
}

/** Static words come first. */
export interface Diagram {
  readonly columns: readonly Column[];
  readonly rows: readonly DiagramRow[];
}

/** The heap after a step, and the words worth a box. */
interface Snapshot {
  readonly step: number;
  readonly scene: Scene;
  readonly words: Map<number, Word | undefined>;
}

const GAP_WIDTH = 26;
const STRETCH_WIDTH = 58;
const LEAST_WORD_WIDTH = 54;
const PIXELS_PER_CHARACTER = 6.7;
const MOST_ANCHORS = 12;
const MOST_STATICS = 4;
/** The blocks that are looked at on each side of an anchor, and the bytes on each side of theirs. */
const NEIGHBOURS = 6;
const EDGE = 32;

/** The diagram of the current call, with as much around the words it wrote as fits in `width`. */
export function diagramOf(view: View, width: number): Diagram {
  const { model, step } = view;
  const { touched, anchors } = traceOf(view);
  const near = anchors.filter(isHeapAddress).slice(0, MOST_ANCHORS);
  if (near.length === 0) near.push(HEAP_BASE);
  const edges = new Set<number>();
  const moments = (step > 0 ? [step - 1, step] : [0]).map((step): Snapshot => {
    const scene = view.sceneAt(step);
    const blocks = near.flatMap((anchor) =>
      [scene.payloads, scene.free, scene.mapped].flatMap((all) => around(all, anchor))
    );
    const moment = { step, scene, words: new Map() };
    for (const block of new Set(blocks)) addWords(view, moment, block, edges);
    for (const word of touched) moment.words.set(word, wordAt(view, word, step));
    return moment;
  });
  const subject = step === model.failedStep && model.subjectOf(step);
  if (subject) edges.add(subject.address & ~3);

  const rowsOf = (columns: readonly Extent[]): DiagramRow[] =>
    moments.map((moment, index) => ({
      label: index < moments.length - 1
        ? "Before"
        : step === model.failedStep
        ? "At the failure"
        : "After",
      cells: columns.map((column) => cellOf(view, moment, column, moments[0])),
    }));
  const sized = (extents: readonly Extent[]): Column[] => {
    const rows = rowsOf(extents);
    return extents.map((extent, at) => ({
      ...extent,
      width: widthOf(view, extent, rows.map(({ cells }) => cells[at])),
    }));
  };
  const statics = sized(staticsOf(view, moments, anchors));
  const room = width - statics.reduce((sum, { width }) => sum + width, GAP_WIDTH);
  const columns = [...statics, ...nearest(sized(piecesOf(moments, edges)), near, room)];
  return { columns, rows: rowsOf(columns) };
}

/** The words that the call is about, and the places that it matters most to show, first to last. */
function traceOf({ model, step, scene }: View): { touched: number[]; anchors: number[] } {
  const { kind, address } = model.run.accesses;
  const { start, end } = model.rowsOf(step);
  const [writes, reads] = [new Set<number>(), new Set<number>()];
  for (let row = start; row < end; row++) {
    if (kind[row] === Access.write) writes.add(address[row] & ~3);
    if (kind[row] === Access.read) reads.add(address[row] & ~3);
  }
  const culprit = model.culpritAt(step);
  const wrong = [
    ...culprit !== undefined && culprit > 0 ? [culprit - culprit % 4] : [],
    ...[...scene.links].filter(([, { problem }]) => problem).slice(0, 2).map(([word]) => word),
  ];
  const targetsOf = (words: Iterable<number>): number[] =>
    [...words].flatMap((word) => model.history.wordAfter(word, step) ?? [])
      .map(({ value }) => model.targetOf(value)).filter((to) => overlapping(scene.mapped, to));
  const subject = model.subjectOf(step)?.address ?? [];
  const lastReads = [...reads].reverse().slice(0, MOST_ANCHORS);
  return {
    touched: [
      ...wrong,
      ...[...writes].slice(0, 2 * MOST_ANCHORS),
      ...step === model.failedStep ? lastReads : [],
    ],
    anchors: [
      ...wrong,
      ...targetsOf(wrong),
      subject,
      ...writes,
      ...writes.size === 0 ? lastReads : targetsOf(writes),
    ]
      .flat(),
  };
}

function around<Item extends Extent>(sorted: readonly Item[], address: number): Item[] {
  const index = firstWhere(sorted.length, (at) => endOf(sorted[at]) > address);
  return sorted.slice(Math.max(index - NEIGHBOURS, 0), index + NEIGHBOURS);
}

/** What `reserve` hands out starts as zeros. */
function wordAt({ model }: View, address: number, step: number): Word | undefined {
  const unwritten = overlapping([model.statics], address) && address < HEAP_BASE;
  return model.history.wordAfter(address, step) ?? (unwritten ? { size: 4, value: 0 } : undefined);
}

/** Adds the words at a block's edges. Those deeper inside free space are left over from before. */
function addWords(view: View, moment: Snapshot, block: Extent, edges: Set<number>): void {
  const { model, habits } = view;
  const { scene, step, words } = moment;
  const opening = 8 + 2 * model.pointerSize;
  const add = (from: number, to: number, isWanted = (_: number): boolean => true): void => {
    for (let word = from & ~3; word < to; word += 4) {
      const found = model.history.wordAfter(word, step);
      if (found && isWanted(word)) words.set(word, found);
    }
  };
  const isCurrent = (word: number): boolean => {
    const [space, payload] = [overlapping(scene.free, word), overlapping(scene.payloads, word - 4)];
    if (scene.links.has(word) || (!space && !payload)) return true;
    if (space && word < space.address + opening) return true;
    const tag = view.tagAt(word, step);
    if (space) return word >= endOf(space) - model.pointerSize && (tag?.isFooter ?? !habits.tags);
    return tag !== undefined || word >= payload!.address + roundUp(payload!.size, 8);
  };
  for (const edge of [block.address, roundUp(endOf(block), 4)]) {
    edges.add(edge);
    add(edge - EDGE, edge + EDGE, isCurrent);
  }
  if (!scene.free.includes(block)) return;
  // Inferred free space may be several blocks.
  for (const inner of headersIn(model, habits, block, step).slice(0, NEIGHBOURS)) {
    add(
      inner.address - model.pointerSize,
      inner.address + opening,
      (word) => scene.links.has(word) || !!view.tagAt(word, step),
    );
  }
  for (const [word] of scene.links) {
    if (overlapping([block], word) && words.size < 400) add(word, word + 4);
  }
}

/** Cuts the heap at these edges, and around every word that a moment shows. */
function piecesOf(moments: readonly Snapshot[], edges: ReadonlySet<number>): Extent[] {
  const sizes = new Map<number, number>();
  for (const [address, word] of moments.flatMap(({ words }) => [...words])) {
    if (isHeapAddress(address)) {
      sizes.set(address, Math.max(sizes.get(address) ?? 4, word?.size ?? 4));
    }
  }
  const cuts = [...new Set([...edges, ...[...sizes].flatMap(([at, size]) => [at, at + size])])]
    .filter((cut) => sizes.has(cut) || sizes.get(cut - 4) !== 8).sort((a, b) => a - b);
  const isPadding = ({ address, size }: Extent): boolean =>
    size <= 12 && !sizes.has(address) &&
    moments.every(({ scene }) => !overlapping(scene.payloads, address, size));
  return cuts.slice(1).map((cut, at) => ({ address: cuts[at], size: cut - cuts[at] }))
    .filter((piece) => !isPadding(piece));
}

/** The static words that matter to the call, then those that point somewhere. */
function staticsOf(view: View, moments: readonly Snapshot[], anchors: readonly number[]): Extent[] {
  const { model, step } = view;
  const { statics } = model;
  const pointing: number[] = [];
  for (
    let word = statics.address;
    word < Math.min(endOf(statics), statics.address + 4096);
    word += 4
  ) {
    const isList = moments.some(({ scene }) => scene.links.has(word));
    const isLone = statics.size <= model.pointerSize && word === statics.address;
    if (isList || isLone) pointing.push(word);
  }
  const words = [
    ...new Set([...anchors.filter((word) => overlapping([statics], word)), ...pointing]),
  ]
    .slice(0, MOST_STATICS).sort((a, b) => a - b);
  for (const moment of moments) {
    for (const word of words) moment.words.set(word, wordAt(view, word, moment.step));
  }
  return words.map((address) => ({ address, size: wordAt(view, address, step)?.size ?? 4 }));
}

function cellOf(
  view: View,
  moment: Snapshot,
  column: Extent & Partial<Column>,
  first: Snapshot,
): DiagramCell {
  const { model } = view;
  const { scene, step, words } = moment;
  const { address, size } = column;
  if (column.isGap) return { kind: "more", text: "⋯", note: "" };
  const culprit = model.culpritAt(step);
  const isCulprit = size <= 8 && culprit !== undefined &&
    overlapping([column], culprit) !== undefined;
  const word = size <= 8 ? words.get(address) : undefined;
  if (word) {
    const isChanged = word.value !== wordAt(view, address, first.step)?.value;
    return {
      kind: "stored",
      isCulprit,
      isChanged,
      ...meaningOf(view, moment, address, word, isChanged),
    };
  }
  if (!isHeapAddress(address)) return { kind: "stored", text: "?", note: "", isCulprit };
  const [payloads, free] = [scene.payloads, scene.free].map((all) =>
    between(all, address, address + size)
  );
  const whole = payloads[0] ?? free[0];
  if (!overlapping(scene.mapped, address, size)) {
    return { kind: "none", text: "", note: "", isCulprit };
  }
  if (!whole) return { kind: "unused", text: isCulprit ? "not set" : "", note: "", isCulprit };
  if (payloads.length + free.length > 1) return { kind: "more", text: "⋯", note: "" };
  if (free[0]) {
    return { kind: "free", text: isCulprit ? "not set" : "free", note: "", whole, isCulprit };
  }
  const { id } = overlapping(scene.payloads, address, size)!;
  return {
    kind: "payload",
    text: model.worded(`#${id}`),
    note: isCulprit ? "" : `${grouped(whole.size)} B`,
    whole,
    isCulprit,
  };
}

function meaningOf(
  view: View,
  { scene, step }: Snapshot,
  address: number,
  { value }: Word,
  isChanged: boolean,
): Omit<DiagramCell, "kind"> {
  const { model } = view;
  // The lists of a call that failed are those from before it.
  const link = step === model.failedStep && isChanged ? undefined : scene.links.get(address);
  const tag = link ? undefined : view.tagAt(address, step);
  const isFree = tag?.isFree ??
    (overlapping(scene.free, address) !== undefined && (!!link || !!scene.freeFrom));
  const startsBlock = scene.blocks.length > 0 && step !== model.failedStep
    ? overlapping(scene.blocks, address)?.address === address
    : tag?.isFooter === false &&
      -view.habits.tags!.offset >= view.habits.header - (tag.isFree === undefined ? 0 : 4);
  if (tag) {
    return { text: tagText(tag), note: tag.isFooter ? "footer" : "header", isFree, startsBlock };
  }
  const to = model.targetOf(value);
  const isPointer = overlapping([model.statics], to) ?? overlapping(scene.mapped, to);
  const text = link && value === 0 ? "NULL" : model.valueText(value);
  const note = link && link.role !== "head" ? link.role : "";
  return { text, note, link, isFree, startsBlock, target: isPointer && value > 0 ? to : undefined };
}

function widthOf({ model }: View, { address }: Extent, cells: readonly DiagramCell[]): number {
  if (cells.every(({ kind }) => kind === "more" || kind === "unused" || kind === "none")) {
    return cells.some(({ isCulprit }) => isCulprit) ? LEAST_WORD_WIDTH : GAP_WIDTH;
  }
  const texts = cells.flatMap(({ kind, text, note }) =>
    kind === "stored" ? [text, note, model.nameOf(address)] : []
  );
  if (texts.length === 0) return Math.max(STRETCH_WIDTH, 6 * model.hex(address).length + 6);
  return Math.max(
    LEAST_WORD_WIDTH,
    ...texts.map(({ length }) => length * PIXELS_PER_CHARACTER + 6),
  );
}

/** The pieces around the anchors that fit in `room`, with a narrow column for each gap. */
function nearest(pieces: readonly Column[], anchors: readonly number[], room: number): Column[] {
  if (pieces.length === 0) return [];
  const places = anchors.map((anchor) =>
    firstWhere(pieces.length, (at) => endOf(pieces[at]) > anchor)
  );
  // The first anchor's neighbours come before the last anchor itself.
  const distanceOf = (at: number): number =>
    Math.min(...places.map((place, rank) => Math.abs(at - place) + Math.min(rank, 4) / 3));
  const withGaps = (chosen: readonly number[]): Column[] =>
    [...chosen.toSorted((a, b) => a - b), pieces.length].flatMap((at, index, all) => {
      const skipped = pieces.slice((all[index - 1] ?? -1) + 1, at);
      const { address } = skipped[0] ?? {};
      const gap = skipped.length > 0
        ? [{ address, size: endOf(skipped.at(-1)!) - address, width: GAP_WIDTH, isGap: true }]
        : [];
      return [...gap, ...pieces.slice(at, at + 1)];
    });
  const order = [...pieces.keys()].sort((a, b) => distanceOf(a) - distanceOf(b));
  const fits = (count: number): boolean =>
    withGaps(order.slice(0, count)).reduce((sum, { width }) => sum + width, 0) <= room;
  let count = Math.min(5, order.length);
  while (count < order.length && fits(count + 1)) count++;
  return withGaps(order.slice(0, count));
}
