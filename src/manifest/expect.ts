import { Fault } from "../machine/fault.ts";

/**
 * Fails the running check unless `condition` holds. `message` says what was found and what was
 * wanted; each note explains, or says what to try.
 */
export function expect(condition: unknown, message: string, ...notes: string[]): asserts condition {
  if (!condition) throw new Fault("expectation", message, { notes });
}
