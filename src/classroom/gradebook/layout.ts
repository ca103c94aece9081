import { InputError } from "../../base/input_error.ts";
import { clip } from "../../base/text.ts";
import type { ExportFacts } from "../platforms/attempt.ts";
import { type Cell, numberIn, plain } from "./sheet.ts";

/** A student's row in a gradebook. */
export interface Line {
  readonly cells: Cell[];
  /** Empty where marking is blind. */
  readonly name: string;
  /** The id that the platform's own export of submissions uses. */
  readonly id: string;
  /** Logins, student numbers and email addresses, in lower case. */
  readonly aliases: readonly string[];
  /** The group that it hands in with. */
  readonly group?: string;
  /** The points of the assignment. */
  readonly points: number;
  /** Why its cell must stay as it is. */
  readonly closed?: "excused" | "locked";
  readonly lateness?: Pick<ExportFacts, "time" | "isLate" | "delay">;
  /** Whether the platform has given the student a later deadline. */
  readonly hasExtension?: boolean;
}

/** Where things are in a gradebook. */
export interface Layout {
  readonly platform: "Canvas" | "Moodle";
  /** The index of the column to fill in. */
  readonly column: number;
  readonly commentColumn?: number;
  readonly lines: readonly Line[];
}

/** What to look for in a gradebook. */
export interface Wanted {
  readonly lab: string;
  readonly maxScore: number;
  /** The heading of the column, where the user chose one. */
  readonly column?: string;
}

/** The assignment's points in a cell. Throws an `InputError` that completes "FILE …". */
export function pointsIn(cell: Cell | undefined, { maxScore }: Wanted): number {
  if (plain(cell) === "") return maxScore;
  const points = numberIn(cell);
  // 1,000 and 1.000 are a thousand in one country and one in the next.
  if (points && !/^[1-9][.,]\d{3}$/.test(plain(cell))) return points;
  throw new InputError(
    `gives the assignment "${clip(cell!.value, 40)}" points; write a plain number above 0 there`,
  );
}
