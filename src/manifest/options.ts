import { InputError } from "../base/input_error.ts";
import type { Options } from "../machine/machine.ts";
import type { Lab } from "./lab.ts";

/** Every option of a lab: its default, unless `chosen` has it. Throws an `InputError`. */
export function resolveOptions(lab: Lab, chosen: Options = {}): Options {
  const ranges = new Map(Object.entries(lab.options ?? {}));
  for (const [name, value] of Object.entries(chosen)) {
    const range = ranges.get(name);
    if (!range) {
      const known = [...ranges.keys()].join(", ") || "none";
      throw new InputError(`Unknown option "${name}"; the options of ${lab.name}: ${known}`);
    }
    if (!Number.isInteger(value) || value < range.min || value > range.max) {
      throw new InputError(
        `Option ${name} must be a whole number from ${range.min} to ${range.max}, not ${value}`,
      );
    }
  }
  return Object.fromEntries(
    [...ranges].map(([name, range]): [string, number] => [name, chosen[name] ?? range.default]),
  );
}
