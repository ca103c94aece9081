import { Fault, type FaultDetails, type Frame } from "../../../machine/fault.ts";
import type { Variable } from "../../../machine/memory.ts";
import type { Warning } from "../../program.ts";
import type { Bits, Submission } from "../../submission.ts";
import type { CForm } from "./form.ts";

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
  readonly bits: Bits;
  /** One per variant of the form; only the first, if that was rejected. */
  readonly variants: readonly (Binary | Rejection)[];
}

/** A WebAssembly module, and what it takes to run it and to explain its faults. */
export interface Binary {
  readonly wasm: Uint8Array<ArrayBuffer>;
  /** The same with no checks and no counts, where timing was asked for. */
  readonly bare?: Uint8Array<ArrayBuffer>;
  /** The bytes from `DATA_BASE` on, before the first call. */
  readonly data: Uint8Array<ArrayBuffer>;
  /** The lines at which it can fault. The running code names one by its index plus 1. */
  readonly sites: readonly Frame[];
  /** Where it defines each of the lab's functions that it has, by the lab's names. */
  readonly functions: ReadonlyMap<string, Frame | undefined>;
  readonly statics: readonly Static[];
  readonly warnings: readonly Warning[];
  /** What it was made from, for a stepper. */
  readonly source: Translation;
}

/** What clang made of a submission. */
export interface Translation {
  /** A module in LLVM's assembly language. */
  readonly text: string;
  /** The submission's files, by the names that clang knew them under. */
  readonly names: ReadonlyMap<string, string>;
}

/** The submission's name for a file that clang read. */
export function fileOf(path: string, names: Translation["names"]): string | undefined {
  return names.get(path.replace(/^(\.?[\\/])+/, ""));
}

/** A global or `static` variable, a constant or a string. */
export interface Static extends Variable {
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

/** The compiler's arguments for these macros. */
export function macroFlags(macros: Readonly<Record<string, string | number>>): string[] {
  return Object.entries(macros).map(([name, value]) => `-D${name}=${value}`);
}
