// What the page learns of an allocator's layout from the whole run, for steps without a sound walk.

import { roundUp } from "../../machine/layout.ts";
import { Access, type Run } from "../view_data.ts";
import { type Evidence, linkOffsetOf } from "./infer_lists.ts";
import type { Model } from "./model.ts";
import { endOf, type Extent } from "./ranges.ts";

/** What lies between payloads. */
export interface Spacing {
  /** The bytes of bookkeeping between one payload and the next. */
  readonly header: number;
  /** What payloads are padded to a multiple of. */
  readonly padding: number;
}

/** How an allocator seems to lay its blocks out. */
export interface Habits extends Spacing {
  /** Where a free block's link lies, from the address that points to the block. */
  readonly linkOffset: number;
}

const LARGEST_HEADER = 32;
const SMALLEST_PAYLOAD = 8;
const SAMPLED_PAYLOADS = 2000;
const SAMPLED_STEPS = 24;

/** Studies a run. */
export function habitsOf(model: Model): Habits {
  const spacing = spacingOf(model.run);
  const count = Math.min(SAMPLED_STEPS, model.lastStep);
  const samples = Array.from({ length: count }, (_, index): Evidence => {
    const step = Math.round((index + 1) * model.lastStep / count);
    return {
      statics: model.statics,
      free: inferFree(model.mappedAfter(step), model.payloadsAfter(step), spacing),
      valueAt: (address) => model.history.valueAfter(address, step),
    };
  });
  return { ...spacing, linkOffset: linkOffsetOf(samples) };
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

/** The stretches of `mapped` that no payload accounts for, and that could hold a block. */
export function inferFree(
  mapped: readonly Extent[],
  payloads: readonly Extent[],
  { header, padding }: Spacing,
): Extent[] {
  const free: Extent[] = [];
  const add = (address: number, end: number) => {
    if (end - address >= header + SMALLEST_PAYLOAD) free.push({ address, size: end - address });
  };
  let next = 0;
  for (const region of mapped) {
    let from = region.address;
    for (; next < payloads.length && payloads[next].address < endOf(region); next++) {
      add(from, payloads[next].address - header);
      from = payloads[next].address + roundUp(payloads[next].size, padding);
    }
    add(from, endOf(region));
  }
  return free;
}
