// The script of the page that `view` writes.

import { unpack } from "../packing.ts";
import { showHeap } from "./show_heap.ts";

const packed = atob(document.getElementById("recording")!.textContent!);
const bytes = new Uint8Array(packed.length);
for (let index = 0; index < packed.length; index++) bytes[index] = packed.charCodeAt(index);

unpack(bytes)
  .then((data) => showHeap(document.body, data))
  .catch((error: unknown) => document.body.append(`This page cannot start: ${error}`))
  .finally(() => document.body.dataset.ready = "true");
