// The only process of the kit that may call C. It makes one pass over one trace, and never sees a
// submission.

import { messageOf } from "../../base/input_error.ts";
import { writeAll } from "../../host/streams.ts";
import { decodeMessages } from "../../host/messages.ts";
import { collectGarbage } from "./nursery.ts";
import { type PhasedTrace, timePhases, watchHeap } from "./passes.ts";

const encoder = new TextEncoder();
try {
  const [request] = await Array.fromAsync(decodeMessages(Deno.stdin.readable));
  collectGarbage("major");
  const pass = Deno.args[0] === "time" ? timePhases : watchHeap;
  writeAll(Deno.stdout, encoder.encode(JSON.stringify(pass(request as PhasedTrace))));
} catch (error) {
  writeAll(Deno.stderr, encoder.encode(messageOf(error)));
  Deno.exit(1);
}
