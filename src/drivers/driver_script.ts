// What `drive` does in the sandbox. Its stdout carries messages to the parent, so a driver must
// neither print there nor exit: a sandbox imports this module before the driver. Nothing else may
// import it, but for its types.

import { Console } from "node:console";
import { Writable } from "node:stream";
import { InputError, messageOf } from "../base/input_error.ts";
import { lineIn } from "../host/modules.ts";
import { Fault } from "../machine/fault.ts";
import type { Script, ScriptContext } from "../scenario/play.ts";
import type { DriverFile } from "./catalog.ts";
import type {
  Colour,
  Driver,
  DriverContext,
  DriverTable,
  DriverUsage,
  SystemCalls,
} from "./driver.ts";
import { usageOf } from "./usage.ts";
import { openUserHeap } from "./user_heap.ts";

/** The values of a driver's arguments and flags, by name. */
export type DriverArgs = Readonly<Record<string, number | string | boolean | undefined>>;

/** What one run of a driver is given. */
export type DriverInput = Pick<DriverContext<DriverArgs>, "args" | "seed" | "system">;

/** Something that was printed, by the driver or by the allocator. */
export type Printed =
  | { readonly text: string; readonly colour?: Colour }
  | { readonly table: DriverTable }
  | { readonly allocator: string };

/** News of a running driver. */
export type DriverEvent = Printed | { readonly done: number; readonly total: number };

/** Ask what the driver declares, what calls it has for the C library, or run it. */
export interface DriverRequest {
  readonly action: "describe" | "plan" | "run";
  readonly file: DriverFile;
  readonly input?: DriverInput;
}

/** What came of it. */
export interface DriverReply {
  readonly usage?: DriverUsage;
  readonly systemCalls?: SystemCalls;
  /** What the driver returned. */
  readonly fields?: Readonly<Record<string, unknown>>;
  /** The line of the driver that a failure passed through. */
  readonly driverLine?: number;
}

const PROGRESS_STEPS = 100;

const early: string[] = [];
let hear = (text: string): void => void early.push(text);

function write(bytes: Uint8Array): number {
  hear(new TextDecoder().decode(bytes));
  return bytes.length;
}

const stream = new Writable({
  write(bytes: Uint8Array, _, done): void {
    write(bytes);
    done();
  },
});
Object.assign(console, new Console({ stdout: stream, colorMode: false }));
Deno.stdout.writeSync = write;
Deno.stdout.write = (bytes): Promise<number> => Promise.resolve(write(bytes));
Deno.exit = (): never => {
  throw new Error("A driver cannot exit: return from run, or throw");
};

function run(context: ScriptContext<DriverEvent>, driver: Driver, input: DriverInput): unknown {
  const session = context.session();
  const show = (printed?: Printed): void => {
    const allocator = session.program.machine.output.take();
    if (allocator) context.emit({ allocator });
    if (printed) context.emit(printed);
  };
  hear = (text) => show({ text: text.replace(/\n$/, "") });
  early.splice(0).forEach(hear);
  let shownStep = 0;
  const given: DriverContext = {
    ...input,
    options: session.options,
    newHeap: (setup) => openUserHeap(session, setup),
    print: (text = "", colour) => show({ text: asText(text), ...(colour && { colour }) }),
    table({ columns, rows, colours }): void {
      const cells = { columns: columns.map(asText), rows: rows.map((row) => row.map(asText)) };
      show({ table: { ...cells, ...(colours && { colours }) } });
    },
    progress(done, total): void {
      const step = Math.floor(PROGRESS_STEPS * done / total) || 0;
      if (step !== shownStep) context.emit({ done: shownStep = step, total: PROGRESS_STEPS });
    },
  };
  try {
    const result = driver.run(given as Parameters<Driver["run"]>[0]);
    if (!(result instanceof Promise)) return result;
    result.catch(() => {});
    throw new InputError("A driver's run must not be async; no call of the allocator needs await");
  } finally {
    show();
  }
}

// Nothing has type-checked the driver, so it may print a number or an object.
function asText(value: unknown): string {
  return typeof value === "string" ? value : Deno.inspect(value);
}

function thrownByDriver(error: unknown): Fault {
  const [headline, ...more] = messageOf(error).trim().split("\n");
  const name = error instanceof Error ? `${error.name}: ` : "";
  const notes = more.length > 0 ? [`${more.join("\n").trim()}\n`] : [];
  return new Fault("exception", `the driver threw ${name}${headline}`, { notes });
}

const script: Script<DriverRequest, DriverReply, DriverEvent> = (context, request) => {
  const { action, file, input } = request;
  const driver = context.modules[2] as Driver;
  try {
    if (action === "describe") return { result: { usage: usageOf(driver, `${file.name}.ts`) } };
    if (action === "plan") {
      return { result: { systemCalls: driver.systemCalls?.(input!.args as never) } };
    }
    const fields = run(context, driver, input!);
    const isRecord = typeof fields === "object" && fields !== null && !Array.isArray(fields);
    return { result: { fields: isRecord ? JSON.parse(JSON.stringify(fields)) : {} } };
  } catch (error) {
    if (error instanceof InputError) throw error;
    const driverLine = lineIn(file.url, (error as Error | undefined)?.stack ?? "");
    return {
      result: { driverLine },
      fault: error instanceof Fault ? error : thrownByDriver(error),
    };
  }
};

export default script;
