import type { Suspect } from "../languages/program.ts";
import { Fault } from "../machine/fault.ts";

/**
 * Fails the running check unless `condition` holds. `message` says what was found and what was
 * wanted; each note explains, or says what to try.
 */
export function expect(condition: unknown, message: string, ...notes: string[]): asserts condition {
  if (!condition) throw new Fault("expectation", message, { notes });
}

/** A run that changed when the allocator's file was reloaded. */
export class StateFault extends Fault {
  /** The same fault, at the variable that is most likely to blame. */
  pointedAt([suspect]: readonly Suspect[]): Fault {
    if (!suspect) return this;
    const message =
      `${this.message}; the module-level variable ${suspect.name} is the likely cause`;
    return new Fault(this.kind, message, { ...this.details, frames: [suspect.location] });
  }
}
