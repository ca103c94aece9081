import { InputError } from "../base/input_error.ts";
import { timeLimit } from "../base/time_limit.ts";
import { kitPath } from "../host/paths.ts";
import { kill, startOf } from "../host/processes.ts";
import { decodeMessages, encodeMessage } from "../host/messages.ts";
import {
  type Job,
  type JobResult,
  TOOL_MEMORY_MIB,
  type Toolchain,
} from "../languages/c/compiler/toolchain.ts";

// A config and a lock file of its own keep the package out of every other command's downloads.
const CONFIG = `--config=${kitPath("src", "toolchain", "yowasp", "deno.json")}`;
const SERVER = kitPath("src", "toolchain", "yowasp", "server.ts");
const WASM_PAGES_PER_MIB = 16;

/** clang as WebAssembly, from npm. It is fetched, and started, only when a job needs it. */
export function yowaspClang(): Toolchain {
  let server: Server | undefined;
  let turn: Promise<unknown> = Promise.resolve();
  const run = async (job: Job): Promise<JobResult> => {
    if (!server?.isAlive) server = await Server.start();
    return await server.run(job);
  };
  return {
    // Its version stands in the lock file, which is part of the key of every cached build.
    identity: "@yowasp/clang",
    run(job): Promise<JobResult> {
      const result = turn.then(() => run(job));
      turn = result.catch(() => {});
      return result;
    },
  };
}

/** The process that runs it. Starting takes seconds, so it stays until this process ends. */
class Server {
  isAlive = true;

  readonly #process: Deno.ChildProcess;
  readonly #jobs: WritableStreamDefaultWriter<Uint8Array>;
  readonly #results: AsyncGenerator<unknown>;

  static async start(): Promise<Server> {
    const cached = new Server();
    if (await cached.#next()) return cached;
    await fetchPackage();
    const fetched = new Server();
    if (await fetched.#next()) return fetched;
    throw new InputError("@yowasp/clang does not start; install clang instead");
  }

  private constructor() {
    const memory = `--v8-flags=--wasm-max-mem-pages=${TOOL_MEMORY_MIB * WASM_PAGES_PER_MIB}`;
    this.#process = new Deno.Command(Deno.execPath(), {
      args: ["run", "--quiet", "--no-prompt", "--cached-only", "--allow-read"]
        .concat("--allow-env=JCO_DEBUG", memory, CONFIG, SERVER),
      stdin: "piped",
      stdout: "piped",
      stderr: "null",
    }).spawn();
    this.#jobs = this.#process.stdin.getWriter();
    this.#results = decodeMessages(this.#process.stdout);
  }

  async run(job: Job): Promise<JobResult> {
    using limit = timeLimit(job.seconds, () => kill(this.#process));
    this.#jobs.write(encodeMessage(job)).catch(() => {});
    const result = await this.#next() as JobResult | undefined;
    this.isAlive = result !== undefined && !limit.hasPassed;
    return result ?? { status: limit.hasPassed ? "timed out" : "stopped", messages: "" };
  }

  /** The next message, or undefined if the process has ended. Only this wait keeps Deno running. */
  async #next(): Promise<unknown> {
    this.#process.ref();
    const { value } = await this.#results.next();
    this.#process.unref();
    return value;
  }
}

async function fetchPackage(): Promise<void> {
  // A user of the library must hear of this too, so it does not go through the command line.
  console.warn(
    "note: fetching the C compiler @yowasp/clang from npm, once (about 100 MB on disk). " +
      "The system's clang, where it is installed, is faster.",
  );
  const process = new Deno.Command(Deno.execPath(), {
    args: ["install", "--quiet", "--frozen", CONFIG],
    env: { NO_COLOR: "1" },
    stdin: "null",
    stdout: "null",
    stderr: "piped",
  }).spawn();
  const [{ success }, messages] = await Promise.all([process.status, startOf(process.stderr, 300)]);
  if (success) return;
  const [cause] = messages.trim().replace(/^error: /, "").split("\n");
  throw new InputError(
    `Cannot fetch @yowasp/clang (${cause}); go online, or install clang`,
  );
}
