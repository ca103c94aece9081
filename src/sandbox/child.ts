import { InputError } from "../base/input_error.ts";
import { decodeMessages, encodeMessage } from "../host/messages.ts";
import { writeAll } from "../host/streams.ts";
import { loadOpening } from "./load.ts";
import type { Program } from "../languages/program.ts";
import { type Opening, READY, type Reply } from "./protocol.ts";
import type { Task, TaskContext } from "../scenario/task.ts";
import { SharedVitals, startWatchdog } from "./watchdog.ts";

// Bound now, since a module that loads later may redirect stdout.
const channel = { writeSync: Deno.stdout.writeSync.bind(Deno.stdout) };

/** The life of a sandbox's process: load the submission, then run `task` on each input. */
export async function serve(
  task: Task<unknown, unknown, unknown>,
  ...modules: unknown[]
): Promise<never> {
  const vitals = new SharedVitals();
  const watchUnder = startWatchdog(vitals, Number(Deno.args[0]));
  const messages = decodeMessages(Deno.stdin.readable);
  const opening = (await messages.next()).value as Opening | undefined;
  if (!opening) Deno.exit();
  const { limits } = opening;
  watchUnder(limits);

  let program: () => Program;
  try {
    const loaded = await loadOpening(opening);
    loaded.machine.memory.onGrowth = (end: number): void => vitals.allowHeap(end);
    program = (): Program => loaded;
  } catch (error) {
    program = (): never => {
      throw error;
    };
  }

  send(READY);

  const emit = (value: unknown): void => send({ type: "event", value });
  const context: TaskContext<unknown> = { program, limits, vitals, modules, emit };
  for await (const input of messages) {
    try {
      send({ type: "done", value: await task.run(context, input) });
    } catch (error) {
      if (error instanceof InputError) send({ type: "bad-input", message: error.message });
      else send({ type: "bug", message: (error instanceof Error && error.stack) || String(error) });
    }
  }
  Deno.exit();
}

function send(reply: Reply | typeof READY): void {
  writeAll(channel, encodeMessage(reply));
}
