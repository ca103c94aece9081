import { counted } from "../../base/text.ts";
import type { CForm } from "../../languages/c/compiler/form.ts";
import { expect } from "../../manifest/expect.ts";
import type { Behaviour, Check, LabManifest } from "../../manifest/lab.ts";

/** The part of a manifest that every lab with an `init`, two walks and a heap checker shares. */
export const mallocInterface: Pick<LabManifest, "functions" | "roles" | "prepare"> = {
  functions: ["init", "malloc", "free", "realloc", "heapBlocks", "freeBlocks", "checkHeap"],
  roles: {
    allocate: "malloc",
    release: "free",
    resize: "realloc",
    walkHeap: "heapBlocks",
    walkFree: "freeBlocks",
  },
  prepare(heap): void {
    const status = heap.call("init");
    expect(status === 0, `init() returned ${status}, not 0`);
  },
};

/** The `mm.c` of CS:APP. Under `DRIVER`, the newer ones rename malloc to mm_malloc, and so on. */
export const cForm: CForm = {
  file: "mm.c",
  functions: { init: "mm_init", malloc: "mm_malloc", free: "mm_free", realloc: "mm_realloc" },
  omits: ["heapBlocks", "freeBlocks", "checkHeap"],
  variants: [{ when: {}, macros: { DRIVER: 1 } }],
};

/** Checks under one heading, from behaviours and their points. */
export function group(
  heading: string,
  members: readonly (readonly [behaviour: Behaviour, points: number])[],
): Check[] {
  return members.map(([behaviour, points]) => ({ ...behaviour, group: heading, points }));
}

/** `init` on a machine with too little memory. One that asks for none cannot fail. */
export const initFailure: Behaviour = initFailureOf("init");

/** As {@linkcode initFailure}, where the function has another name. */
export function initFailureOf(init: string): Behaviour {
  return {
    name: "init-failure",
    about: `${init} reports failure if there is no memory for it`,
    hints: [
      "What does your init do when sbrk has nothing to give?",
      "sbrk then returns -1, which is no address. Test for it before the first store.",
      "If init also grows the heap by a first free block, that can fail too.",
    ],
    run({ newHeap }): void {
      const needed = newHeap().heapBytes;
      if (needed === 0) return;
      for (const limit of [0, needed - 1]) {
        const heap = newHeap({ limit, unprepared: true });
        const status = heap.call(init);
        // With some memory it may make do, and must then have left a heap that works.
        if (status === 0 && heap.heapBytes > 0) heap.tryAllocate(8);
        else {
          expect(
            status === -1,
            `${init}() returned ${status}, not -1, where sbrk had ${
              counted(limit, "byte")
            } to give`,
          );
        }
      }
    },
  };
}
