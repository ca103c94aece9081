import { decodeMessages, encodeMessage } from "../host/messages.ts";
import { writeAll } from "../host/streams.ts";
import { serve } from "../pool/protocol.ts";
import type { Task } from "../scenario/task.ts";
import { loadOpening } from "./load.ts";
import { Watchdog } from "./watchdog.ts";

// Bound now, since a module that loads later may redirect stdout.
const channel = { writeSync: Deno.stdout.writeSync.bind(Deno.stdout) };

/** The life of a sandbox's process. */
export async function serveParent(
  task: Task<unknown, unknown, unknown>,
  ...modules: unknown[]
): Promise<never> {
  const watchdog = new Watchdog(Number(Deno.args[0]));
  await serve(
    {
      messages: decodeMessages(Deno.stdin.readable),
      send: (reply) => writeAll(channel, encodeMessage(reply)),
      load: (opening) => {
        watchdog.enforce(opening.limits);
        return loadOpening(opening);
      },
      vitals: watchdog,
    },
    task,
    modules,
  );
  Deno.exit();
}
