import { counted, grouped } from "../../../base/text.ts";
import { MAX_CONSTANT_BYTES } from "./abi.ts";
import { loadFault, type Static } from "./build.ts";
import type { CForm } from "./form.ts";
import type { Instrumented } from "./ir/instrument.ts";

/** The block in which a CS:APP file names its authors. It is no part of the allocator. */
const TEAM = { name: "team", size: 20 };

/** Throws a `Fault` unless a module has some of the lab's functions, and no more data than it may. */
export function checkRequirements(
  { symbols, undefinedVariables }: Instrumented,
  form: CForm,
  staticBytes: number,
): void {
  const required = Object.values(form.functions);
  if (!required.some((name) => symbols.functions.has(name))) {
    throw loadFault(
      `does not define ${required.join(", ")}`,
      undefined,
      "Is this the right file for the lab? These functions must not be static.",
    );
  }
  for (const [name, location] of undefinedVariables) {
    throw loadFault(`uses the variable ${name}, which it declares but does not define`, location);
  }

  const variables = symbols.statics.filter(({ name, size, isWritable }) =>
    isWritable && !(name === TEAM.name && size <= TEAM.size)
  );
  refuseOver(
    staticBytes,
    variables,
    "writable static data",
    "Static data does not count against utilization, so it is limited. Keep large " +
      "tables on the heap, or make them const.",
  );
  const constants = symbols.statics.filter(({ isWritable }) => !isWritable);
  refuseOver(MAX_CONSTANT_BYTES, constants, "constants and strings");
}

function refuseOver(limit: number, statics: Static[], what: string, ...advice: string[]): void {
  const total = statics.reduce((sum, { size }) => sum + size, 0);
  if (total <= limit) return;
  const [largest] = statics.toSorted((a, b) => b.size - a.size);
  throw loadFault(
    `has ${counted(total, "byte")} of ${what}; the limit is ${grouped(limit)}`,
    largest.location,
    `The largest is ${largest.name}, with ${counted(largest.size, "byte")}.`,
    ...advice,
  );
}
