// The worker that compiles C. It stands in the compiler's folder, beside `run_job.js` and clang's
// modules. A plain file server compresses nothing, so those are stored compressed.

import { messageOf } from "../../base/input_error.ts";
import type { CBuild } from "../../languages/c/compiler/build.ts";
import { buildC, type BuildSetup } from "../../languages/c/compiler/pipeline.ts";
import type { Job, JobResult } from "../../languages/c/compiler/toolchain.ts";

/** What to compile. It takes the place of any earlier order, which then gets no answer. */
export interface Order extends Omit<BuildSetup, "toolchain"> {
  readonly id: number;
}

/** What this worker says. */
export type CompilerNews =
  | { readonly type: "fetched"; readonly bytes: number }
  | { readonly type: "loaded" }
  // clang starts on a job, which may take `seconds`; or with none, it has ended one.
  | { readonly type: "job"; readonly seconds?: number }
  | { readonly type: "built"; readonly id: number; readonly build: CBuild }
  | { readonly type: "broken"; readonly message: string };

const tell: (news: CompilerNews) => void = postMessage;
const download = fetch;

// @yowasp/clang asks for its files through `fetch`, and logs each piece.
console.log = () => {};
globalThis.fetch = async (url) => {
  // Its own headers and libraries are left out, since the kit brings its headers.
  if (!String(url).endsWith(".wasm")) return new Response(new Uint8Array());
  const response = await download(`${url}.bin`);
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  const counter = new TransformStream<Uint8Array<ArrayBuffer>, BufferSource>({
    transform(chunk, controller): void {
      tell({ type: "fetched", bytes: chunk.length });
      controller.enqueue(chunk);
    },
  });
  const bytes = response.body!.pipeThrough(counter).pipeThrough(new DecompressionStream("gzip"));
  return new Response(bytes, { headers: { "content-type": "application/wasm" } });
};

/** A first job loads clang, so that no student's job waits for that under its time limit. */
async function loadClang(): Promise<(job: Job) => Promise<JobResult>> {
  const { runJob } = await import(new URL("run_job.js", import.meta.url).href);
  const job = { args: ["-E", "a.c", "-o", "a.i"], files: { "a.c": "" }, output: "a.i", seconds: 0 };
  if ((await runJob(job)).status !== "done") throw new Error("clang did not start");
  tell({ type: "loaded" });
  return runJob;
}

const clang = loadClang();
let turn: Promise<unknown> = clang;
let latest: Order | undefined;

onmessage = async ({ data: order }: MessageEvent<Order>) => {
  latest = order;
  const run = (job: Job): Promise<JobResult> => {
    const result = turn.then(async () => {
      if (order !== latest) throw new Error("A later order took its place");
      const runJob = await clang;
      tell({ type: "job", seconds: job.seconds });
      return await runJob(job).finally(() => tell({ type: "job" }));
    });
    turn = result.catch(() => {});
    return result;
  };
  try {
    const build = await buildC({ ...order, toolchain: { identity: "@yowasp/clang", run } });
    tell({ type: "built", id: order.id, build });
  } catch (error) {
    if (order === latest) tell({ type: "broken", message: messageOf(error) });
  }
};
