// The statements that might be missing, in families that differ only in their last operand.

import type { Point } from "../../languages/stepper.ts";
import type { Formula } from "./formula.ts";
import type { Visit } from "./watcher.ts";
import { looksLikeAddress } from "./words.ts";

/** What a statement does, but for its last operand. */
export type Action =
  /** `read` is the event of the repro that would see it. */
  | {
    readonly kind: "store";
    readonly address: Formula;
    readonly read: number;
    readonly size: number;
  }
  | { readonly kind: "update"; readonly local: number }
  | {
    readonly kind: "call";
    readonly helper: number;
    readonly args: readonly Formula[];
    readonly receiver?: Receiver;
  };

/** Where the result of a call goes. `sum` adds it to a local. */
export type Receiver =
  | { readonly kind: "local" | "sum"; readonly local: number }
  | { readonly kind: "variable"; readonly address: number };

/** The formulas in an action, in the order of its arguments. */
export function formulasOf(action: Action): readonly Formula[] {
  return action.kind === "store" ? [action.address] : action.kind === "call" ? action.args : [];
}

/** Statements that differ only in their last operand. */
export interface Family {
  /** Equal for those that share their effort. By default, those of one kind at one point. */
  readonly site?: string;
  /** The stop of the repro for which they were drawn up. */
  readonly visit: Visit;
  readonly action: Action;
  /** Equal for families that change the same thing at the same point. */
  readonly target: string;
  /** Equal for those that change the same thing in the repro. */
  readonly effect: string;
  readonly cost: number;
  /** The likeliest first. Slow, so it is asked for only when its turn has come. */
  operands(): readonly Formula[];
}

/** The families of one stop, which are drawn up only once the search has got as far as `least`. */
export interface Source {
  readonly visit: Visit;
  readonly least: number;
  families(): Family[];
}

/** What the families that assign to one local at one stop have in common. */
export function updateAt(
  point: Point,
  visit: Visit,
  local: number,
): Omit<Family, "cost" | "operands"> {
  return {
    visit,
    action: { kind: "update", local },
    target: `${visit.point} local ${local}`,
    effect: `${point.function} ${point.locals[local].name} ${visit.step}`,
  };
}

/** A link stays a link, and a size a size, unless one of them gives way to a magic number. */
export function mayReplace(old: number, value: number): boolean {
  const isOpen = (each: number): boolean => Number.isNaN(each) || each === 0 || each > 1 << 29;
  return isOpen(old) || isOpen(value) || looksLikeAddress(old) === looksLikeAddress(value);
}
