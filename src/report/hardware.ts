import { cpus, totalmem } from "node:os";
import { counted } from "../base/text.ts";

/** The processor, cores and memory of this computer, in one line. Needs `--allow-sys`. */
export function hardware(): string {
  // Windows pads the name with NUL characters.
  const processor = cpus()[0]?.model.replace(/[\s\p{Cc}]+/gu, " ").trim() || "unknown processor";
  const cores = counted(navigator.hardwareConcurrency, "core");
  return `${processor} (${Deno.build.arch}), ${cores}, ${(totalmem() / 2 ** 30).toFixed(1)} GiB`;
}
