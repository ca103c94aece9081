import { kitPath } from "../../src/host/paths.ts";

/** One figure, beside its target. Less is better. */
export interface Figure {
  readonly what: string;
  readonly value: number;
  readonly unit: "s" | "ms" | "MiB" | "×" | "%" | "MB";
  readonly atMost: number;
}

/** What a benchmark has to work with. */
export interface Bench {
  /** An empty folder of its own. */
  readonly scratch: string;
  /** The `.rep` files to replay. */
  readonly traces: readonly string[];
  /** How often to repeat a short command. */
  readonly runs: number;
}

/** A group of figures that `--only` can pick by name. */
export type Benchmark = (bench: Bench) => Iterable<Figure> | AsyncIterable<Figure>;

/** Starts `deno task ...args`, with its saved state in the scratch folder. */
export function startTask({ scratch }: Bench, args: readonly string[]): Deno.ChildProcess {
  return new Deno.Command(Deno.execPath(), {
    args: ["task", "--quiet", ...args],
    cwd: kitPath(),
    env: { NO_COLOR: "1", HEAPLAB_STATE: scratch },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
}

async function finish(
  child: Deno.ChildProcess,
  args: readonly string[],
  status: number,
): Promise<void> {
  const { code, stderr } = await child.output();
  if (code === status) return;
  const said = new TextDecoder().decode(stderr);
  throw new Error(`deno task ${args.join(" ")} ended with ${code}, not ${status}: ${said}`);
}

/** The middle of some values. */
export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

/**
 * The median wall time of a task, after one run that fills the caches. A run that does not end with
 * `status` is an error, so that a quick failure cannot pass for speed.
 */
export async function secondsOf(
  bench: Bench,
  args: readonly string[],
  { status = 0, beforeEach }: { status?: number; beforeEach?: () => void } = {},
): Promise<number> {
  const times: number[] = [];
  for (let run = 0; run <= bench.runs; run++) {
    beforeEach?.();
    const started = performance.now();
    await finish(startTask(bench, args), args, status);
    times.push((performance.now() - started) / 1000);
  }
  return median(times.slice(1));
}

/** What one run of a long task took. */
export interface Cost {
  readonly seconds: number;
  /** The peak of the resident memory of all its processes together. */
  readonly totalMiB: number;
  /** The peak of the kit's main process alone. */
  readonly mainMiB: number;
}

const SAMPLE_MS = 200;

/** Runs a long task once, and samples its memory with `ps`. */
export async function costOf(bench: Bench, args: readonly string[]): Promise<Cost> {
  const started = performance.now();
  const child = startTask(bench, args);
  let seconds: number | undefined;
  const finished = finish(child, args, 0).finally(() => {
    seconds = (performance.now() - started) / 1000;
  });
  let totalMiB = 0;
  let mainMiB = 0;
  while (seconds === undefined) {
    const tree = await residentMiB(child.pid);
    totalMiB = Math.max(totalMiB, tree.reduce((sum, size) => sum + size, 0));
    mainMiB = Math.max(mainMiB, tree[1] ?? 0);
    await Promise.race([finished, new Promise((resolve) => setTimeout(resolve, SAMPLE_MS))]);
  }
  await finished;
  return { seconds, totalMiB, mainMiB };
}

/** The resident memory of a process and of its descendants, parents first. */
async function residentMiB(root: number): Promise<number[]> {
  const { stdout } = await new Deno.Command("ps", { args: ["-A", "-o", "pid=,ppid=,rss="] })
    .output();
  const rows = new TextDecoder().decode(stdout).trim().split("\n")
    .map((line) => line.trim().split(/\s+/).map(Number));
  const tree = rows.filter(([pid]) => pid === root);
  for (const [pid] of tree) tree.push(...rows.filter(([, parent]) => parent === pid));
  return tree.map(([, , kib]) => kib / 1024);
}
