import { InputError } from "../base/input_error.ts";
import type { Heap } from "../referee/heap.ts";
import type { Session } from "../scenario/session.ts";
import type { SystemReplay } from "../timing/system_malloc/result.ts";
import type { Colour, Driver, DriverContext, DriverTable } from "./driver.ts";
import { openUserHeap } from "./user_heap.ts";

/** The values of a driver's arguments and flags, by name. */
export type DriverArgs = Readonly<Record<string, number | string | boolean | undefined>>;

/** What one run of a driver is given. */
export interface DriverInput {
  readonly args: DriverArgs;
  readonly seed: number;
  readonly system?: SystemReplay;
}

/** Something that was printed, by the driver or by the allocator. */
export type Printed =
  | { readonly text: string; readonly colour?: Colour }
  | { readonly table: DriverTable }
  | { readonly allocator: string };

/** News of a running driver. */
export type DriverEvent = Printed | { readonly done: number; readonly total: number };

const PROGRESS_STEPS = 500;

/**
 * Runs a driver in this process, on heaps of `session`, and gives what it returned. Throws the
 * allocator's `Fault`, or whatever the driver threw.
 */
export function runDriver(
  session: Session,
  driver: Driver,
  input: DriverInput,
  emit: (event: DriverEvent) => void = (): void => {},
): unknown {
  const show = (printed?: Printed): void => emitInOrder(session, emit, printed);
  let shownStep = 0;
  const context: DriverContext = {
    ...input,
    options: session.options,
    newHeap: (setup): Heap => openUserHeap(session, setup),
    print: (text = "", colour): void => show({ text: asText(text), ...(colour && { colour }) }),
    table: (table): void => show({ table: asTable(table) }),
    progress(done, total): void {
      const step = Math.floor(PROGRESS_STEPS * done / total) || 0;
      if (step !== shownStep) emit({ done: shownStep = step, total: PROGRESS_STEPS });
    },
  };
  try {
    const result = driver.run(context as Parameters<Driver["run"]>[0]);
    if (!(result instanceof Promise)) return result;
    result.catch(() => {});
    throw new InputError("A driver's run must not be async; no call of the allocator needs await");
  } finally {
    show();
  }
}

/** Emits what the allocator has printed so far, and then what the driver prints. */
export function emitInOrder(
  { program }: Session,
  emit: (printed: Printed) => void,
  printed?: Printed,
): void {
  const allocator = program.machine.output.take();
  if (allocator) emit({ allocator });
  if (printed) emit(printed);
}

// Nothing has type-checked the driver, so it may print a number or an object.
function asText(value: unknown): string {
  return typeof value === "string" ? value : Deno.inspect(value);
}

function asTable({ columns, rows, colours }: DriverTable): DriverTable {
  return {
    columns: columns.map(asText),
    rows: rows.map((row) => row.map(asText)),
    ...(colours && { colours }),
  };
}
