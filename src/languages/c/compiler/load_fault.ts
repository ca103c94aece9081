import { Fault, type Frame } from "../../../machine/fault.ts";

/** A fault that keeps a file in C from loading. */
export function loadFault(message: string, location?: Frame, ...notes: string[]): Fault {
  return new Fault("load", message, { frames: location && [location], notes });
}
