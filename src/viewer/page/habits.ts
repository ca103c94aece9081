// What the page learns of an allocator's layout from the whole run, for steps without a sound walk.

import { roundUp } from "../../machine/layout.ts";
import { Access, type Run } from "../recording.ts";
import { inferFree, type Spacing } from "./infer_blocks.ts";
import { type Evidence, linkOffsetOf } from "./infer_lists.ts";
import type { Model } from "./model.ts";

/** How an allocator seems to lay its blocks out. */
export interface Habits extends Spacing {
  /** Where a free block's link lies, from the address that points to the block. */
  readonly linkOffset: number;
}

const LARGEST_HEADER = 32;
const SAMPLED_PAYLOADS = 2000;
const SAMPLED_STEPS = 24;

/** Studies a run. */
export function habitsOf(model: Model): Habits {
  const spacing = spacingOf(model.run);
  const count = Math.min(SAMPLED_STEPS, model.lastStep);
  const samples = Array.from({ length: count }, (_, index): Evidence => {
    return evidenceAfter(model, spacing, Math.round((index + 1) * model.lastStep / count));
  });
  return { ...spacing, linkOffset: linkOffsetOf(samples) };
}

function evidenceAfter(model: Model, spacing: Spacing, step: number): Evidence {
  return {
    statics: model.statics,
    free: inferFree(model.mappedAfter(step), model.payloadsAfter(step), spacing),
    valueAt: (address): number | undefined => model.history.valueAfter(address, step),
  };
}

/** The header's size is how far below a new payload the allocator usually writes. */
function spacingOf({ payloads, calls, accesses }: Run): Spacing {
  const votes = new Map<number, number>();
  const first = payloads.born.findIndex((step) => step > 0);
  let differences = 0;
  payloads.born.subarray(first, first + SAMPLED_PAYLOADS).forEach((step, index) => {
    const address = payloads.address[first + index];
    differences |= address - payloads.address[0];
    let reach = 0;
    for (let row = calls.accessEnd[step - 1]; row < calls.accessEnd[step]; row++) {
      const below = address - accesses.address[row];
      if (accesses.kind[row] === Access.write && below <= LARGEST_HEADER) {
        reach = Math.max(reach, roundUp(below, 8));
      }
    }
    if (reach > 0) votes.set(reach, (votes.get(reach) ?? 0) + 1);
  });
  const [[header] = [8]] = [...votes].sort((a, b) => b[1] - a[1] || a[0] - b[0]);
  return { header, padding: header === 16 && differences % 16 === 0 ? 16 : 8 };
}
