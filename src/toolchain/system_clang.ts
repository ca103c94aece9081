import { delimiter, dirname, isAbsolute, join, resolve } from "node:path";
import { InputError, messageOf } from "../base/input_error.ts";
import { timeLimit } from "../base/time_limit.ts";
import { isFile } from "../host/paths.ts";
import { kill, startOf } from "../host/processes.ts";
import {
  confined,
  type Job,
  type JobResult,
  KEPT_MESSAGES,
  statusOfExit,
  TOOL_MEMORY_MIB,
  type Toolchain,
} from "../languages/c/compiler/toolchain.ts";

const MAX_OUTPUT_BYTES = 64 * 2 ** 20;

/** The toolchain of the program with this name or path, if there is one. It may be no clang. */
export function findSystemClang(name: string): Toolchain | undefined {
  const clang = findProgram(name);
  if (!clang) return undefined;
  // To ask for its version would take half as long as a compile.
  const { size, mtime } = Deno.statSync(clang);
  const isLimited = findProgram("prlimit") !== undefined;
  return {
    identity: [Deno.realPathSync(clang), size, Number(mtime)].join(),
    run: (job) => runInFolder([...(isLimited ? limitsFor(job) : []), clang], job),
  };
}

function findProgram(name: string): string | undefined {
  const folders = isAbsolute(name) ? [""] : Deno.env.get("PATH")?.split(delimiter) ?? [];
  return folders.flatMap((folder) => [name, `${name}.exe`].map((file) => resolve(folder, file)))
    .find(isFile);
}

// The limit on processor time ends a tool whose parent was killed.
function limitsFor({ seconds }: Job): string[] {
  return [
    "prlimit",
    `--data=${TOOL_MEMORY_MIB * 2 ** 20}`,
    `--fsize=${MAX_OUTPUT_BYTES}`,
    `--cpu=${Math.ceil(Math.min(seconds, 86_400)) + 1}`,
    "--core=0",
  ];
}

async function runInFolder([program, ...lead]: string[], job: Job): Promise<JobResult> {
  let folder: string | undefined;
  try {
    const cwd = folder = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "heaplab-" }));
    const { args, files } = confined(job, (name) => join(cwd, name));
    for (const [name, content] of Object.entries(files)) {
      const path = join(cwd, name);
      Deno.mkdirSync(dirname(path), { recursive: true });
      Deno.writeTextFileSync(path, content);
    }
    const pipes = { stdin: "null", stdout: "null", stderr: "piped" } as const;
    const process = new Deno.Command(program, { args: [...lead, ...args], cwd, ...pipes }).spawn();
    using limit = timeLimit(job.seconds, () => kill(process));
    const [{ code, signal }, messages] = await Promise.all([
      process.status,
      startOf(process.stderr, KEPT_MESSAGES),
    ]);
    if (signal === "SIGINT" || signal === "SIGTERM") throw new Error(`interrupted by ${signal}`);
    if (limit.hasPassed) return { status: "timed out", messages };
    if (code !== 0) return { status: statusOfExit(code, messages), messages };
    return { status: "done", messages, output: Deno.readFileSync(join(cwd, job.output)) };
  } catch (error) {
    throw new InputError(`Cannot run clang: ${messageOf(error)}`);
  } finally {
    if (folder) Deno.removeSync(folder, { recursive: true });
  }
}
