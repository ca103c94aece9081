import type { Limits } from "../languages/limits.ts";
import type { Vitals } from "../referee/runner.ts";

/** The watchdog's last words on stderr, before it kills the process. */
export type LastWords = "watchdog: memory" | "watchdog: stall";

/**
 * A thread that kills this process if one call lasts too long, if memory passes its limit (V8's own
 * limit leaves typed arrays out), or if its parent is gone.
 */
export class Watchdog implements Vitals {
  /** Calls begun plus calls ended (odd during a call), the highest break in KiB, and the kit's MiB. */
  readonly #cells = new Int32Array(new SharedArrayBuffer(12));
  readonly #parent: number;
  readonly #worker: Worker;

  /** Starts the thread, which waits for `enforce`. */
  constructor(parent: number) {
    const source = `self.onmessage = ({ data }) => (${watch})(...data);`;
    this.#parent = parent;
    this.#worker = new Worker(`data:text/javascript,${encodeURIComponent(source)}`, {
      type: "module",
    });
  }

  enforce(limits: Limits): void {
    this.#worker.postMessage([this.#cells, limits, this.#parent]);
  }

  beat(): void {
    this.#cells[0]++;
  }

  allowHeap(end: number): void {
    this.#cells[1] = Math.max(this.#cells[1], end / 1024);
  }

  allowKit(mebibytes: number): void {
    this.#cells[2] = Math.max(this.#cells[2], mebibytes);
  }
}

// Runs in the worker, from its source text: it may use nothing from outside its own body.
function watch(cells: Int32Array, limits: Limits, parent: number): void {
  // Memory is polled more often once half of it is used.
  const [CALM_MS, ALERT_MS] = [40, 10];
  // The map of live payloads takes a byte for every four of heap.
  const BYTES_PER_HEAP_KIB = 1024 * 1.25;
  // A call may do more work on a larger heap, so it gets more time too.
  const HEAP_KIB_PER_CALL_LIMIT = 10 * 1024;
  const kill = (words?: LastWords): void => {
    try {
      if (words) Deno.stderr.writeSync(new TextEncoder().encode(words));
    } finally {
      // The write fails if the parent has just gone.
      Deno.kill(Deno.pid, "SIGKILL");
    }
  };
  // On Windows the parent's id is costly to read and never changes, and its children end with it.
  const isOrphan = (): boolean => Deno.build.os !== "windows" && Deno.ppid !== parent;
  const idle = new Int32Array(new SharedArrayBuffer(4));
  // Waits are added up instead of reading a clock, so that a laptop's sleep is not taken for a stall.
  for (let wait = ALERT_MS, stalledMs = 0, lastBeat = 0;;) {
    Atomics.wait(idle, 0, 0, wait);
    const [beat, heapKiB] = [Atomics.load(cells, 0), Atomics.load(cells, 1)];
    stalledMs = beat === lastBeat && beat % 2 !== 0 ? stalledMs + wait : 0;
    lastBeat = beat;
    const allowed = (limits.memoryMiB + Atomics.load(cells, 2)) * 2 ** 20 +
      heapKiB * BYTES_PER_HEAP_KIB;
    const seconds = limits.callSeconds * (1 + heapKiB / HEAP_KIB_PER_CALL_LIMIT);
    const { rss } = Deno.memoryUsage();
    if (isOrphan()) kill();
    if (rss > allowed) kill("watchdog: memory");
    if (stalledMs > seconds * 1000) kill("watchdog: stall");
    wait = rss > allowed / 2 ? ALERT_MS : CALM_MS;
  }
}
