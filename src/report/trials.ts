import { InputError } from "../base/input_error.ts";
import type { Experiments, Heading, Quantity, Trial } from "./experiment.ts";

/** A row or a column in its long form. */
export function headingOf(heading: Heading | string): Heading {
  return typeof heading === "string" ? { name: heading } : heading;
}

function quantitiesOf({ tables, plots }: Experiments): (Quantity | undefined)[] {
  const cells = tables.flatMap((table) =>
    table.rows.flatMap((row) =>
      table.columns.map((column) => table.cell(headingOf(row).name, headingOf(column).name))
    )
  );
  const points = plots.flatMap(({ series }) => series).flatMap(({ points }): Quantity[] =>
    "trial" in points ? [points] : points.flatMap(({ x, y }): Quantity[] => [x, y])
  );
  return [...cells, ...points];
}

/** The trials that some cell or point reads, by name, in the order in which they are first read. */
export function trialsOf(experiments: Experiments): Map<string, Trial> {
  const trials = new Map<string, Trial>();
  for (const quantity of quantitiesOf(experiments)) {
    if (typeof quantity !== "object") continue;
    const { trial } = quantity;
    if ((trials.get(trial.name) ?? trial) !== trial) {
      throw new InputError(
        `Two trials are named "${trial.name}"; make each trial once, with a name of its own`,
      );
    }
    trials.set(trial.name, trial);
  }
  return trials;
}
