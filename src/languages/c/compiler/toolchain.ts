/** One run of clang. */
export interface Job {
  readonly args: readonly string[];
  /** All that it can read, by relative path with forward slashes. */
  readonly files: Readonly<Record<string, string>>;
  /** The file that it writes. */
  readonly output: string;
  readonly seconds: number;
}

/** What came of a job. */
export interface JobResult {
  /** `stopped` is by a crash, or by the limit on memory. */
  readonly status: "done" | "failed" | "stopped" | "timed out";
  /** What the tool printed. */
  readonly messages: string;
  readonly output?: Uint8Array;
}

/** A clang. */
export interface Toolchain {
  /** Differs between any two that might write different code. */
  readonly identity: string;
  run(job: Job): Promise<JobResult>;
}

/** The most memory that a tool may use, in MiB. */
export const TOOL_MEMORY_MIB = 512;
/** The most characters that are kept of what a tool prints. */
export const KEPT_MESSAGES = 400_000;

/** The status of a tool that ended with this exit code, which is not 0. */
export function statusOfExit(code: number, messages: string): JobResult["status"] {
  // LLVM ends with 1 when memory runs out, as it does for an error in the source.
  return code === 1 && !/^LLVM ERROR: out of memory/m.test(messages) ? "failed" : "stopped";
}

const OVERLAY = "overlay.json";

/**
 * Hides every file but the job's own from clang, by giving it a virtual file system with no real
 * one behind it. That holds however a file is named: by a path, a macro, `#embed` or a pragma.
 * `locate` gives the absolute path at which the tool finds one of the job's files.
 */
export function confined(job: Job, locate: (name: string) => string): Job {
  const roots = Object.keys(job.files).map(locate).map((path) => ({
    type: "file",
    name: path,
    "external-contents": path,
  }));
  const overlay = { version: 0, fallthrough: false, "use-external-names": false, roots };
  return {
    ...job,
    args: ["-ivfsoverlay", OVERLAY, ...job.args],
    files: { ...job.files, [OVERLAY]: JSON.stringify(overlay) },
  };
}
