// Runs the jobs that come on stdin, and ends when stdin does.

import { runLLVM } from "@yowasp/clang";
import { decodeMessages, encodeMessage } from "../../host/messages.ts";
import { writeAll } from "../../host/streams.ts";
import type { Job } from "../../languages/c/compiler/toolchain.ts";
import { runJob } from "./run_job.ts";

await runLLVM(undefined, {}, { fetchProgress: (): void => {} });
writeAll(Deno.stdout, encodeMessage("ready"));
for await (const job of decodeMessages(Deno.stdin.readable)) {
  writeAll(Deno.stdout, encodeMessage(await runJob(job as Job)));
}
