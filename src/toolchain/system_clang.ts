import { dirname, join } from "node:path";
import { InputError, messageOf } from "../base/input_error.ts";
import { timeLimit } from "../base/time_limit.ts";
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

/** The oldest version of clang that the kit is tested with. */
export const OLDEST_CLANG = 14;
const MAX_OUTPUT_BYTES = 64 * 2 ** 20;

/** The toolchain of the program `clang`, if that is one, and new enough. */
export async function findSystemClang(clang: string): Promise<Toolchain | undefined> {
  const [identity = "", prlimit] = await Promise.all([
    ask(clang, "--version"),
    ask("prlimit", "--version"),
  ]);
  if (!(Number(/clang version (\d+)/.exec(identity)?.[1]) >= OLDEST_CLANG)) return undefined;
  return { identity, run: (job) => runInFolder([...(prlimit ? limitsFor(job) : []), clang], job) };
}

async function ask(program: string, ...args: string[]): Promise<string | undefined> {
  try {
    const { success, stdout } = await new Deno.Command(program, { args, stdin: "null" }).output();
    return success ? new TextDecoder().decode(stdout) : undefined;
  } catch {
    return undefined;
  }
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
