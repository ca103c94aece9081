import { commands, Exit, type Tree } from "@yowasp/clang";
import {
  confined,
  type Job,
  type JobResult,
  KEPT_MESSAGES,
  statusOfExit,
} from "../../languages/c/compiler/toolchain.ts";

function treeOf(files: Job["files"]): Tree {
  const root: Tree = {};
  for (const [path, content] of Object.entries(files)) {
    const folders = path.split("/");
    const name = folders.pop()!;
    folders.reduce((tree, folder) => (tree[folder] ??= {}) as Tree, root)[name] = content;
  }
  return root;
}

/** Runs a job on @yowasp/clang, whose file system is in memory. It works in a browser too. */
export async function runJob(job: Job): Promise<JobResult> {
  const { args, files, output } = confined(job, (name) => `/${name}`);
  const decoder = new TextDecoder();
  let messages = "";
  const keep = (bytes: Uint8Array | null): void => {
    if (!bytes || messages.length >= KEPT_MESSAGES) return;
    messages = (messages + decoder.decode(bytes, { stream: true })).slice(0, KEPT_MESSAGES);
  };
  try {
    const tree = await commands.clang([...args], treeOf(files), { stdout: keep, stderr: keep });
    const written = tree![output] as string | Uint8Array;
    const bytes = typeof written === "string" ? new TextEncoder().encode(written) : written;
    return { status: "done", messages, output: bytes };
  } catch (error) {
    return {
      status: error instanceof Exit ? statusOfExit(error.code, messages) : "stopped",
      messages,
    };
  }
}
