// The compiler would load this at its first use, but it cannot start among frozen built-ins.
import "sucrase";
import { loadC } from "../../languages/c/runtime/program.ts";
import { loadTypeScript } from "../../languages/typescript/program.ts";
import type { LabManifest } from "../../manifest/lab.ts";
import { serve } from "../../pool/protocol.ts";
import type { Task } from "../../scenario/task.ts";
import { fitsLab } from "../fits.ts";
import { lockDown } from "./lockdown.ts";
import { type Posting, type Report, TASKS } from "./protocol.ts";

const PULSE_MS = 250;
/** Reading the clock costs more than a short call does. */
const BEATS_PER_LOOK = 16;
const MIB = 2 ** 20;

/** The life of a sandbox's worker. It serves one pool after another, and so stays compiled. */
export function start(manifests: Readonly<Record<string, LabManifest>>): void {
  const labs = new Map([...Object.entries(manifests), [fitsLab.url, fitsLab]]);
  let port: MessagePort | undefined;
  let bufferBudget = 0;
  const send = (report: Report): void => port!.postMessage(report);

  const work = (event: MessageEvent<Posting>): void => {
    const { task, lab } = event.data;
    port?.close();
    port = event.ports[0];
    let [beats, lastPulse, heapBytes, memoryBytes] = [0, 0, 0, 0];
    const pulse = (): void => {
      if (Date.now() - lastPulse < PULSE_MS) return;
      lastPulse = Date.now();
      send({ type: "pulse", heapBytes });
    };
    void serve(
      {
        messages: messagesOf(port, () => bufferBudget = memoryBytes),
        send,
        load: async ({ submission, limits, build }) => {
          bufferBudget = memoryBytes = limits.memoryMiB * MIB;
          return build ? loadC(build, limits) : await loadTypeScript(submission, limits, engine);
        },
        vitals: {
          beat: () => void (++beats % BEATS_PER_LOOK === 0 && pulse()),
          allowHeap(bytes): void {
            if (bytes < heapBytes + MIB) return;
            [heapBytes, lastPulse] = [bytes, 0];
            pulse();
          },
        },
      },
      TASKS[task] as Task<unknown, unknown, unknown>,
      [labs.get(lab)],
    );
  };
  globalThis.onmessage = ({ ports: [postings] }) => postings.onmessage = work;

  const engine = lockDown((bytes) => {
    if ((bufferBudget -= bytes) >= 0) return;
    // The page now ends this worker.
    send({ type: "out-of-memory" });
    throw new RangeError("Array buffer allocation failed");
  });
}

async function* messagesOf(port: MessagePort, onEach: () => void): AsyncGenerator<unknown> {
  // A pool waits for each answer before it sends more, so no message comes unawaited.
  for (;;) {
    const { data } = await new Promise<MessageEvent>((resolve) => port.onmessage = resolve);
    onEach();
    yield data;
  }
}
