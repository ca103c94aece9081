import type { TaskContext } from "../../src/scenario/task.ts";

const hoard: Uint8Array[] = [];

/** Keeps so many MiB for good, `forKit` of them as the kit's. Past the limit it waits for the watchdog. */
export default {
  url: import.meta.url,
  run: async ({ limits, vitals }: TaskContext, [mebibytes, forKit = 0]: number[]) => {
    vitals.allowKit!(forKit);
    hoard.push(new Uint8Array(mebibytes * 2 ** 20).fill(1));
    const held = hoard.reduce((sum, { length }) => sum + length / 2 ** 20, 0);
    if (held >= limits.memoryMiB + forKit) await new Promise(() => setInterval(() => {}, 1000));
    // The watchdog gets a few looks.
    if (forKit > 0) await new Promise((resolve) => setTimeout(resolve, 200));
    return hoard.length;
  },
};
