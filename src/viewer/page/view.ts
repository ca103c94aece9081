import { HEAP_BASE } from "../../machine/layout.ts";
import { Access } from "../view_data.ts";
import { type Habits, habitsOf } from "./infer.ts";
import type { Model } from "./model.ts";
import { clamp, endOf, type Extent, isHeapAddress } from "./ranges.ts";
import { type Scene, sceneAt, type Trust } from "./scene.ts";
import { type Tag, tagAt } from "./tags.ts";

const NARROWEST = 32;
const SMALL_HEAP = 1024;
/** When the detail follows a call, it shows this many bytes at least, and the block's neighbours. */
const FOLLOWED_BYTES = 192;
const NEIGHBOURHOOD = 4;

/** A whole page, a column beside an editor, the heap with its step buttons, or the heap alone. */
export type PageLayout = "full" | "pane" | "picture" | "band";

/** What the user is looking at. Every panel draws from this, and changes it through its methods. */
export class View {
  readonly model: Model;
  /** The element that holds the panels. */
  readonly root: HTMLElement;
  step = 0;
  /** The selected row of the accesses. In a call that failed, the row past its last is the fault. */
  row: number | undefined;
  /** The address of the selected word. */
  word: number | undefined;
  /** The part of the heap that the detail shows. */
  window: Extent = { address: HEAP_BASE, size: FOLLOWED_BYTES };
  trust: Trust = "checked";
  scene!: Scene;

  readonly habits: Habits;
  readonly layout: PageLayout;
  /** Whether only the heap is drawn, without what the call read and wrote. */
  readonly isPicture: boolean;
  /** Whether the heap is drawn whole in one band, with no detail. */
  readonly isWhole: boolean;

  readonly #redraw: () => void;
  readonly #scenes = new Map<number, Scene>();
  #isZoomedByUser = false;

  constructor(model: Model, root: HTMLElement, layout: PageLayout, redraw: () => void) {
    this.model = model;
    this.root = root;
    this.habits = habitsOf(model);
    this.layout = layout;
    this.isPicture = layout === "picture" || layout === "band";
    this.isWhole = layout === "band" || (this.isPicture && model.mappedBytes <= SMALL_HEAP);
    this.#redraw = redraw;
  }

  /** The element of the skeleton that has this id. */
  part<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
    return this.root.querySelector(`#${id}`)!;
  }

  /** Names the flag that records this step in full, on a page that the command line wrote. */
  flagTo(purpose: string): string {
    const step = this.step + this.model.run.skipped;
    return this.layout === "full" ? `; --at ${step} ${purpose}` : "";
  }

  /** Whether the selected row is the fault. */
  get isAtFault(): boolean {
    return this.step === this.model.failedStep && this.row === this.model.rowsOf(this.step).end;
  }

  /** The selected row, if it is an access. */
  get access(): number | undefined {
    return this.isAtFault ? undefined : this.row;
  }

  /** The address that the failure is about at this step. */
  get faultAddress(): number | undefined {
    return this.model.culpritAt(this.step);
  }

  /** The word at an address after a step, if it is a tag. */
  tagAt(address: number, step: number): Tag | undefined {
    return isHeapAddress(address) ? tagAt(this.model, this.habits.tags, address, step) : undefined;
  }

  /** Shows a step; with `row`, at that access. */
  goTo(step: number, row?: number): void {
    const { model } = this;
    this.step = clamp(Math.round(step), 0, model.lastStep);
    this.scene = this.sceneAt(this.step);
    this.#follow(model.subjectOf(this.step) ?? this.#firstHeapWrite());
    this.select(row ?? (this.step === model.failedStep ? model.rowsOf(this.step).end : undefined));
  }

  /** The heap after a step. */
  sceneAt(step: number): Scene {
    const scene = this.#scenes.get(step) ?? sceneAt(this.model, this.habits, step, this.trust);
    // Stepping goes from neighbour to neighbour.
    for (const kept of this.#scenes.keys()) {
      if (Math.abs(kept - step) > 2) this.#scenes.delete(kept);
    }
    this.#scenes.set(step, scene);
    return scene;
  }

  /** Selects a row of this step's accesses, or none. */
  select(row: number | undefined): void {
    this.row = row;
    const { access, faultAddress } = this;
    const address = access === undefined ? faultAddress : this.model.run.accesses.address[access];
    this.selectWord(address !== undefined && address >= 0 ? address - address % 4 : undefined);
  }

  /** Moves the selection among this step's accesses. */
  selectNext(direction: number): void {
    const { start, end } = this.model.rowsOf(this.step);
    const last = this.step === this.model.failedStep ? end : end - 1;
    if (last < start) return;
    const from = this.row ?? (direction === 1 ? start - 1 : last + 1);
    this.select(clamp(from + direction, start, last));
  }

  /** Selects a word, and brings it into the detail. */
  selectWord(address: number | undefined): void {
    this.word = address;
    const { address: from, size } = this.window;
    const isInHeap = address !== undefined && address >= HEAP_BASE &&
      address < this.scene.end + size;
    if (isInHeap && (address < from || address + 4 > from + size)) this.#frame(address, size);
    this.#redraw();
  }

  /** Goes to the store that last wrote the selected word, if there is one. */
  goToOrigin(): void {
    const { history } = this.model;
    const store = this.word === undefined ? undefined : history.lastStore(this.word, this.moment);
    if (store) this.goTo(history.stepOf(store.row), store.row);
  }

  /** The first row of the accesses that has not happened when the selected one starts. */
  get moment(): number {
    return this.row ?? this.model.rowsOf(this.step).end;
  }

  /** Changes whom the page believes. */
  setTrust(trust: Trust): void {
    this.trust = trust;
    this.#scenes.clear();
    this.scene = this.sceneAt(this.step);
    this.#redraw();
  }

  /** Magnifies the detail, and keeps `fixed` where it is. */
  zoom(factor: number, fixed: number = this.#pointOfInterest()): void {
    const { address, size } = this.window;
    const zoomed = clamp(size / factor, NARROWEST, this.#widest());
    this.#isZoomedByUser = true;
    this.#frame(fixed + (address + size / 2 - fixed) * zoomed / size, zoomed);
    this.#redraw();
  }

  /** Centres the detail on an address. */
  panTo(address: number): void {
    this.#frame(address, this.window.size);
    this.#redraw();
  }

  /** Moves the detail by a share of its width. */
  panBy(share: number): void {
    this.panTo(this.window.address + (0.5 + share) * this.window.size);
  }

  /** Lets the detail choose its own zoom again. */
  fit(): void {
    this.#isZoomedByUser = false;
    this.window = { address: 0, size: 0 };
    this.goTo(this.step, this.row);
  }

  #pointOfInterest(): number {
    const { address, size } = this.window;
    const wanted = this.word ?? this.model.subjectOf(this.step)?.address ?? 0;
    return wanted >= address && wanted <= address + size ? wanted : address + size / 2;
  }

  #firstHeapWrite(): Extent | undefined {
    const { kind, address } = this.model.run.accesses;
    const { start, end } = this.model.rowsOf(this.step);
    for (let row = start; row < end; row++) {
      const isHeapWrite = kind[row] === Access.write && isHeapAddress(address[row]);
      if (isHeapWrite) return { address: address[row], size: 4 };
    }
    return undefined;
  }

  // The detail stays still while it shows the block well, so that steps can be compared.
  #follow(block: Extent | undefined): void {
    const { address, size } = this.window;
    if (!block) return this.#frame(address + size / 2, size || FOLLOWED_BYTES);
    const wanted = Math.max(NEIGHBOURHOOD * block.size, FOLLOWED_BYTES);
    const keepsZoom = this.#isZoomedByUser || (size >= wanted / 2 && size <= 3 * wanted);
    const isShown = block.address - this.habits.header >= address &&
      endOf(block) <= address + size;
    if (keepsZoom && isShown) return this.#frame(address + size / 2, size);
    const zoomed = keepsZoom ? size : wanted;
    this.#frame(block.address + Math.min(block.size, zoomed / 2) / 2, zoomed);
  }

  #widest(): number {
    return Math.max(this.scene.end - HEAP_BASE, FOLLOWED_BYTES);
  }

  // A margin past each end of the heap shows an access that just misses it.
  #frame(centre: number, wanted: number): void {
    const size = Math.min(wanted, 1.05 * this.#widest());
    const margin = size / 40;
    const address = clamp(centre - size / 2, HEAP_BASE - margin, this.scene.end + margin - size);
    this.window = { address, size };
  }
}
