import type { Lab } from "../manifest/lab.ts";

/** The placement policies of the lecture page, in the order of the option `fit`. */
export const FITS: Readonly<Record<string, string>> = {
  "First fit": "The first free block that is large enough.",
  "Next fit": "The same, searching on from the last allocation.",
  "Best fit": "The smallest that is large enough.",
  "Worst fit": "The largest.",
};

/** Calls after which each policy chooses a different block, and only best fit serves them all. */
export const FITS_CALLS = `limit = 256
a = malloc(48)
b = malloc(16)
c = malloc(72)
d = malloc(16)
e = malloc(24)
f = malloc(16)
free(a)
free(c)
free(e)

g = malloc(24)
h = malloc(48)
i = malloc(64)
j = malloc(72)
`;

const USUAL_ARENA = 256;
const LARGEST_ARENA = 1024 * 1024;

/** The lecture page's stand-in for a lab, which fits_model.ts answers. It grades nothing. */
export const fitsLab: Lab = {
  name: "fits",
  url: "fits",
  title: "four fits, side by side",
  functions: ["malloc", "free"],
  roles: { allocate: "malloc", release: "free", walkHeap: "heapBlocks" },
  options: { fit: { default: 0, min: 0, max: Object.keys(FITS).length - 1 } },
  prepare: (heap) => void heap.call("init", heap.limit > LARGEST_ARENA ? USUAL_ARENA : heap.limit),
  checks: [],
};
