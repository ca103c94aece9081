// Runs jobs from stdin on @yowasp/clang, whose file system is in memory. It ends when stdin does.

import { commands, Exit, runLLVM, type Tree } from "@yowasp/clang";
import { writeAll } from "../../host/streams.ts";
import { decodeMessages, encodeMessage } from "../../host/messages.ts";
import { type Job, type JobResult, KEPT_MESSAGES } from "../../languages/c/compiler/toolchain.ts";

function treeOf(files: Job["files"]): Tree {
  const root: Tree = {};
  for (const [path, content] of Object.entries(files)) {
    const folders = path.split("/");
    const name = folders.pop()!;
    folders.reduce((tree, folder) => (tree[folder] ??= {}) as Tree, root)[name] = content;
  }
  return root;
}

async function run({ tool, args, files, output }: Job): Promise<JobResult> {
  const decoder = new TextDecoder();
  let messages = "";
  const keep = (bytes: Uint8Array | null): void => {
    if (!bytes || messages.length >= KEPT_MESSAGES) return;
    messages = (messages + decoder.decode(bytes, { stream: true })).slice(0, KEPT_MESSAGES);
  };
  try {
    const tree = await commands[tool]([...args], treeOf(files), { stdout: keep, stderr: keep });
    const written = tree![output] as string | Uint8Array;
    const bytes = typeof written === "string" ? new TextEncoder().encode(written) : written;
    return { status: "done", messages, output: bytes };
  } catch (error) {
    return { status: error instanceof Exit && error.code === 1 ? "failed" : "stopped", messages };
  }
}

await runLLVM(undefined, {}, { fetchProgress: (): void => {} });
writeAll(Deno.stdout, encodeMessage("ready"));
for await (const job of decodeMessages(Deno.stdin.readable)) {
  writeAll(Deno.stdout, encodeMessage(await run(job as Job)));
}
