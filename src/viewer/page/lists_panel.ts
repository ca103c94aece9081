import { counted, grouped } from "../../base/text.ts";
import { type Child, clickable, element, fill } from "./dom.ts";
import { clamp, endOf, type Extent } from "./ranges.ts";
import type { ShownList } from "./scene.ts";
import type { View } from "./view.ts";

const MOST_NODES = 10;
const STRETCH = 3;
const MOST_LISTS = 40;

/** Spells the free lists out, and says where the picture of the heap comes from. */
export function drawLists(view: View): void {
  const { lists } = view.scene;
  fill(
    view.part("lists"),
    ...lists.slice(0, MOST_LISTS).map((list) => listRow(view, list)),
    lists.length > MOST_LISTS && `and ${counted(lists.length - MOST_LISTS, "more list")}`,
  );
  fill(view.part("provenance"), ...provenance(view));
}

function provenance(view: View): Child[] {
  const { scene, model, step } = view;
  const { freeFrom, listsFrom, doubts, missing, isUnwalked } = scene;
  const free = freeFrom
    ? `as reported by your ${freeFrom}`
    : "inferred from the gaps between payloads";
  const lists = listsFrom ? `as reported by your ${listsFrom}` : "inferred from stored pointers";
  const isFailed = step === model.failedStep;
  return [
    freeFrom && freeFrom === listsFrom
      ? `Free space and lists ${free}`
      : `Free space ${free}, lists ${lists}`,
    isFailed ? ", as they were before this call. " : ". ",
    missing.length > 0 && `The allocator has no ${missing.join(" or ")}. `,
    isUnwalked && `Your own lists of blocks were left out here${view.flagTo("shows them")}. `,
    ...doubts.map((doubt) => element("span", "doubt", `⚠\u00a0${doubt} `)),
  ];
}

function listRow(view: View, { number, head, nodes, last, broken }: ShownList): HTMLElement {
  const { model } = view;
  const name = head === undefined ? `list ${number ?? ""}` : model.nameOf(head);
  const chip = ({ address, size }: Extent): HTMLElement =>
    clickable(
      element(
        "button",
        "node",
        model.hex(address),
        size > 0 && element("small", "", grouped(size)),
      ),
      () => view.selectWord(address - address % 4),
    );
  const places = [...new Set([...placesToShow(nodes, view.window), ...broken])]
    .filter((place) => place < nodes.length).sort((a, b) => a - b);
  const shown = places.flatMap((place, index) => {
    const hidden = place - (places[index - 1] ?? -1) - 1;
    const node = chip(nodes[place]);
    if (broken.has(place)) node.classList.add("doubt");
    return hidden > 0 ? [element("span", "", `${grouped(hidden)} more`), node] : [node];
  });
  const end = last?.kind === "null" ? "NULL" : last && model.hex(last.to);
  const text = last?.kind === "cycle" ? `↺ back to ${end}` : end;
  if (text) shown.push(element("span", broken.has(nodes.length) ? "doubt" : "", text));
  return element("div", "list", element("b", "", name), ...shown);
}

/** All of a short list. Of a long one: both ends, and a stretch around what the detail shows. */
function placesToShow(nodes: readonly Extent[], window: Extent): number[] {
  if (nodes.length <= MOST_NODES) return [...nodes.keys()];
  const seen = nodes.findIndex((node) =>
    endOf(node) >= window.address && node.address < endOf(window)
  );
  const first = clamp(seen - 1, 1, nodes.length - 1 - STRETCH);
  return [0, ...Array.from({ length: STRETCH }, (_, index) => first + index), nodes.length - 1];
}
