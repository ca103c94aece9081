import { InputError, messageOf } from "../base/input_error.ts";
import { lineIn } from "../host/modules.ts";
import { explainRun } from "../scenario/shrinking/explain.ts";
import { type Failure, failureOf } from "../scenario/failure.ts";
import { sessionOf } from "../scenario/session.ts";
import { Fault } from "../machine/fault.ts";
import type { Options } from "../machine/machine.ts";
import type { Task, TaskContext } from "../scenario/task.ts";
import type { DriverFile } from "./catalog.ts";
import type { Driver, DriverUsage, SystemCalls } from "./driver.ts";
import type { StrayOutput } from "./redirect.ts";
import { type DriverEvent, type DriverInput, emitInOrder, runDriver } from "./run_driver.ts";
import { usageOf } from "./usage.ts";

/** What to do with a driver. `explain` runs it again, in silence, to shrink its failure. */
export type DriverRequest =
  | { readonly action: "describe"; readonly file: DriverFile }
  | {
    readonly action: "plan" | "run" | "explain";
    readonly file: DriverFile;
    readonly input: DriverInput;
    readonly options: Options;
  };

/** What came of it. */
export interface DriverReply {
  readonly usage?: DriverUsage;
  readonly systemCalls?: SystemCalls;
  /** What the driver returned. */
  readonly fields?: Readonly<Record<string, unknown>>;
  readonly failure?: Failure;
  /** The line of the driver that the failure passed through. */
  readonly driverLine?: number;
}

/** The modules of a driver's sandbox. */
type Modules = readonly [lab: unknown, stray: StrayOutput, driver: Driver];

function perform(context: TaskContext<DriverEvent>, request: DriverRequest): DriverReply {
  const [, stray, driver] = context.modules as Modules;
  if (request.action === "describe") return { usage: usageOf(driver, `${request.file.name}.ts`) };

  const { action, input, options } = request;
  if (action === "plan") return { systemCalls: driver.systemCalls?.(input.args as never) };

  const session = sessionOf(context, options);
  const emit = (event: DriverEvent): void => {
    if (action === "run" || "done" in event) context.emit(event);
  };
  stray.listen((text) => emitInOrder(session, emit, { text: text.replace(/\n$/, "") }));
  if (action === "explain") {
    return { failure: explainRun(session, (noted) => runDriver(noted, driver, input, emit)) };
  }
  const result = runDriver(session, driver, input, emit);
  const isRecord = typeof result === "object" && result !== null && !Array.isArray(result);
  return { fields: isRecord ? JSON.parse(JSON.stringify(result)) : {} };
}

function run(context: TaskContext<DriverEvent>, request: DriverRequest): DriverReply {
  try {
    return perform(context, request);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const driverLine = lineIn(request.file.url, (error as Error | undefined)?.stack ?? "");
    if (error instanceof Fault) return { failure: failureOf(error), driverLine };
    const [headline, ...more] = messageOf(error).trim().split("\n");
    const name = error instanceof Error ? `${error.name}: ` : "";
    const message = `the driver threw ${name}${headline}`;
    const notes = more.length > 0 ? [`${more.join("\n").trim()}\n`] : [];
    return { failure: { kind: "exception", message, notes }, driverLine };
  }
}

export default { url: import.meta.url, run } satisfies Task<
  DriverRequest,
  DriverReply,
  DriverEvent
>;
