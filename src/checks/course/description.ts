import type { Limits } from "../../languages/limits.ts";
import type { Target } from "../../languages/submission.ts";
import type { Weight } from "../../traces/trace_file.ts";

/** A course's own assignment: its YAML file, checked and with every default filled in. */
export interface Description extends Target {
  readonly title: string;
  readonly file: string;
  /** The name of the function in each role. */
  readonly functions: {
    readonly init?: string;
    readonly malloc: string;
    readonly free: string;
    readonly realloc?: string;
    readonly calloc?: string;
    readonly checker?: string;
  };
  /** Roles that a file may leave out, and that so earn no points. */
  readonly optional: readonly OptionalRole[];
  /** Whether `free` and `realloc` may be given NULL. */
  readonly nullPointer: "allowed" | "never";
  readonly sizeZero: "gives-null" | "gives-any" | "never";
  /** How the checker says that a heap is sound. */
  readonly checkerAccepts: "true" | "zero" | "nonzero" | "silently";
  readonly memory: "sbrk" | "segment";
  /** What peak payload is divided by: the whole heap, or as much of it as payloads have reached. */
  readonly utilization: "heap" | "span";
  readonly heapBytes: number;
  /** The most bytes of global variables. More does not load, unless the check `globals` judges it. */
  readonly globals?: number;
  readonly limits: Partial<Limits>;
  /** The course's traces. Without them, the kit's own stand in. */
  readonly traces?: readonly DescribedTrace[];
  readonly score: {
    /** Points that the traces share, for being valid. */
    readonly valid: number;
    /** What a trace that is not valid costs of the points for performance. */
    readonly invalidTrace: "all" | "its-share";
    readonly utilization: { readonly points: number; readonly none: number; readonly full: number };
    /** With no `none`, the points are in proportion to speed. */
    readonly work: { readonly points: number; readonly none?: number; readonly full: number };
  };
  /** Checks of the kit, with their points. */
  readonly checks: Readonly<Record<string, number | "warning">>;
}

/** A role that a course may leave to the student's choice. */
export type OptionalRole = "realloc" | "calloc" | "checker";

/** What must be known of a trace where its file cannot be read. */
export interface DescribedTrace {
  readonly name: string;
  readonly weight: Weight;
  readonly resizes: boolean;
}
