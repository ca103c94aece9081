import { InputError } from "../base/input_error.ts";
import { decodeMessages, encodeMessage } from "../host/messages.ts";
import { kitPath } from "../host/paths.ts";
import { kill, startOf } from "../host/processes.ts";
import type { Limits } from "../languages/limits.ts";
import { isC } from "../languages/submission.ts";
import { Fault } from "../machine/fault.ts";
import { killedFault, type Reply, type Sandbox } from "../pool/protocol.ts";
import type { Tuning } from "../scenario/task.ts";
import { C_LOADER } from "./opening.ts";
import type { LastWords } from "./watchdog.ts";

/** What a sandbox's process imports as it starts. */
export interface ProcessSetup {
  /** The URL of its task's module. */
  readonly task: string;
  /** URLs of the modules whose default exports the task needs. */
  readonly modules: readonly string[];
  /** The name of the submission's entry file, which tells its language. */
  readonly entry: string;
  readonly tuning?: Tuning;
}

// Deno needs these to find its cache. The process has no permission to read even them.
const RUNTIME_VARIABLES = [
  "DENO_DIR",
  "HOME",
  "XDG_CACHE_HOME",
  "LOCALAPPDATA",
  "USERPROFILE",
  "SystemRoot",
  "NPM_CONFIG_REGISTRY",
];
const KEPT_STDERR = 4000;
/** Windows has no signals: Ctrl-C ends a process with this status (under Wine, 0), a kill with 1. */
const STATUS_CONTROL_C_EXIT = 0xc000013a;

function v8Flags({ tuning }: ProcessSetup): string {
  // With a sandbox on each core, V8's helper threads only compete with them. On a busy computer
  // those threads also starve, and the memory that they should free counts against the submission.
  const flags = [tuning === "spare-core" ? "--single-threaded-gc" : "--single-threaded"];
  // The kit's own limit on recursion must come before V8's. On Windows the stack has 4 MiB.
  flags.push("--stack-size=3200");
  // V8 refuses a flag that it does not know, so later versions go without these.
  if (parseInt(Deno.version.v8) <= 15) {
    // Most objects last for one call. With more room for the young, fewer are copied.
    flags.push(`--min-semi-space-size=${tuning ? 4 : 16}`);
    // In a short run, optimising in full seldom pays.
    if (tuning === "brief") {
      flags.push("--invocation-count-for-turbofan=40000", "--invocation-count-for-osr=20000");
    }
  }
  return `--v8-flags=${flags.join(",")}`;
}

/** A child process with no permissions, and the pipes to it. */
export class SandboxProcess implements Sandbox {
  isAlive = true;

  readonly #child: Deno.ChildProcess;
  readonly #requests: WritableStreamDefaultWriter<Uint8Array>;
  readonly #replies: AsyncGenerator<unknown>;
  /** How it ended, and the start of what it wrote to stderr. */
  readonly #end: Promise<[Deno.CommandStatus, string]>;

  constructor(setup: ProcessSetup) {
    this.#child = spawn(setup);
    this.#requests = this.#child.stdin.getWriter();
    this.#replies = decodeMessages(this.#child.stdout);
    this.#end = Promise.all([this.#child.status, startOf(this.#child.stderr, KEPT_STDERR)])
      .finally(() => this.isAlive = false);
  }

  send(message: unknown): void {
    // A write fails only if the process has died, which the reader of replies finds and explains.
    this.#requests.write(encodeMessage(message)).catch(() => {});
  }

  async receive(): Promise<Reply | undefined> {
    return (await this.#replies.next()).value;
  }

  async causeOfDeath(limits: Limits): Promise<Error> {
    const [{ code, signal }, stderr] = await this.#end;
    const said = (words: LastWords): boolean => stderr.includes(words);
    if (said("watchdog: stall")) return killedFault("callSeconds", limits);
    // V8 and Deno abort with nothing but their last words to tell why.
    if (
      said("watchdog: memory") || /out of memory|invalid (array length|(table )?size)/i.test(stderr)
    ) {
      return killedFault("memoryMiB", limits);
    }
    if (/overflowed its stack/.test(stderr)) {
      return new Fault("load", "the code is nested too deeply to be read");
    }
    // Neither of these is the submission's doing, so neither may turn into a grade.
    if (code === 1 && stderr) return new InputError(`The sandbox could not run: ${stderr.trim()}`);
    if (code === 0 || code >>> 0 === STATUS_CONTROL_C_EXIT) {
      return new InputError("The sandbox was interrupted by Ctrl-C");
    }
    if (signal === "SIGINT" || signal === "SIGTERM" || signal === "SIGHUP") {
      return new InputError(`The sandbox was interrupted by ${signal}`);
    }
    return killedFault({ how: signal ?? `exit status ${code}` }, limits);
  }

  async close(): Promise<void> {
    this.isAlive = false;
    kill(this.#child);
    await this.#requests.abort().catch(() => {});
    while (!(await this.#replies.next()).done);
    await this.#end;
  }
}

function spawn(setup: ProcessSetup): Deno.ChildProcess {
  const { task, modules, entry } = setup;
  // Static imports need no permission, so the entry point is written to name them all.
  const urls = [task, ...modules];
  const source = [
    `import { serveParent } from ${JSON.stringify(new URL("child.ts", import.meta.url).href)};`,
    ...(isC(entry) ? [`import ${JSON.stringify(C_LOADER)};`] : []),
    ...urls.map((url, index) => `import m${index} from ${JSON.stringify(url)};`),
    `await serveParent(${urls.map((_, index) => `m${index}`).join(", ")});`,
  ].join("\n");
  const env: Record<string, string> = { NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1" };
  // With glibc, this asks for huge pages: a heap of megabytes then costs a few faults, not thousands.
  if (setup.tuning === "brief") env.GLIBC_TUNABLES = "glibc.malloc.hugetlb=1";
  for (const name of RUNTIME_VARIABLES) {
    const value = Deno.env.get(name);
    if (value !== undefined) env[name] = value;
  }
  return new Deno.Command(Deno.execPath(), {
    args: [
      "run",
      "--quiet",
      "--no-prompt",
      v8Flags(setup),
      `--config=${kitPath("deno.json")}`,
      `data:text/javascript,${encodeURIComponent(source)}`,
      // By the time that the child could ask who its parent is, that may have died.
      String(Deno.pid),
    ],
    clearEnv: true,
    env,
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
}
