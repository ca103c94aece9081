import type { CForm, CVariant } from "heaplab";
import lab from "./lab.ts";
import { STRATEGIES } from "./checks/units.ts";

const { quick, ...others } = STRATEGIES;
const { default: usualLists, max: mostLists } = lab.options.quickLists;

/** A `malloc.c` in the manner of Kernighan and Ritchie, which chooses its own unit and growth. */
export default {
  file: "malloc.c",
  functions: { malloc: "malloc", free: "free", realloc: "realloc" },
  omits: ["freeBlocks", "the option mmap", "the option minGrowth", "a unit of 16 bytes"],
  variants: [
    ...Object.values(others).map((strategy): CVariant => ({
      when: { strategy },
      macros: { STRATEGY: strategy, NRQUICKLISTS: usualLists },
    })),
    ...Array.from({ length: mostLists }, (_, index): CVariant => ({
      when: { strategy: quick, quickLists: index + 1 },
      macros: { STRATEGY: quick, NRQUICKLISTS: index + 1 },
    })),
  ],
} satisfies CForm;
