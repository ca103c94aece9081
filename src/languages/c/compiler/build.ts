import { Fault, type FaultDetails, type Frame } from "../../../machine/fault.ts";
import type { Submission } from "../../submission.ts";
import type { CForm, CVariant } from "./form.ts";

/** What to compile. */
export interface CompileRequest {
  readonly submission: Submission;
  readonly limits: { readonly staticBytes: number; readonly compileSeconds: number };
  /** The URL of the manifest of the lab that it is for. */
  readonly labUrl?: string;
  /** Asks for `Binary.bare` too. */
  readonly timed?: boolean;
}

/** A submission in C, compiled. Plain data, so that it can be cached and sent to a sandbox. */
export interface CBuild {
  readonly form: CForm;
  /** One per variant of the form; only the first, if that was rejected. */
  readonly variants: readonly (Binary | Rejection)[];
}

/** A WebAssembly module, and what it takes to explain its faults. */
export interface Binary extends Symbols {
  readonly wasm: Uint8Array<ArrayBuffer>;
  /** The same source optimised, with no checks and no counts, where timing was asked for. */
  readonly bare?: Uint8Array<ArrayBuffer>;
}

/** What the source says about a binary. */
export interface Symbols {
  /** The lines at which it can fault. The running code names one by its index plus 1. */
  readonly sites: readonly Frame[];
  /** Its functions that are not `static`, by their C names. */
  readonly functions: ReadonlyMap<string, CFunction>;
  /** For each function that it uses and does not define, the first line to do so. */
  readonly externals: ReadonlyMap<string, Frame | undefined>;
  /** Its static data, in the order of the table of addresses that it exports. */
  readonly statics: readonly Static[];
}

/** A function that a submission defines. */
export interface CFunction {
  readonly location?: Frame;
  readonly returnsBool: boolean;
}

/** A global or `static` variable, a constant or a string. */
export interface Static {
  readonly name: string;
  readonly size: number;
  readonly isWritable: boolean;
  readonly location?: Frame;
}

/** Why a variant cannot run: a `load` fault, as plain data. */
export interface Rejection {
  readonly message: string;
  readonly details: FaultDetails;
}

/** A fault that keeps a file in C from loading. */
export function loadFault(message: string, location?: Frame, ...notes: string[]): Fault {
  return new Fault("load", message, { frames: location && [location], notes });
}

/** The compiler's arguments for the macros of a variant. */
export function macroFlags({ macros }: CVariant): string[] {
  return Object.entries(macros).map(([name, value]) => `-D${name}=${value}`);
}
