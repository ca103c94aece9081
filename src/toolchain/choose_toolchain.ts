import { resolve } from "node:path";
import { InputError } from "../base/input_error.ts";
import { findSystemClang, OLDEST_CLANG } from "./system_clang.ts";
import type { Toolchain } from "../languages/c/compiler/toolchain.ts";
import { yowaspClang } from "./yowasp_clang.ts";

let chosen: Promise<Toolchain> | undefined;

/** The one that `HEAPLAB_CLANG` names; else the system's where it will do, else @yowasp/clang. */
export function chooseToolchain(): Promise<Toolchain> {
  return chosen ??= choose(Deno.env.get("HEAPLAB_CLANG"));
}

async function choose(setting: string | undefined): Promise<Toolchain> {
  if (setting === "yowasp") return yowaspClang();
  if (!setting) return await findSystemClang("clang") ?? yowaspClang();
  const isPath = /[\\/]/.test(setting);
  const found = await findSystemClang(
    isPath ? resolve(Deno.env.get("INIT_CWD") ?? ".", setting) : setting,
  );
  if (found) return found;
  throw new InputError(
    `HEAPLAB_CLANG is "${setting}", which is neither "yowasp" nor a clang of version ` +
      `${OLDEST_CLANG} or later with the target wasm32 and the linker wasm-ld`,
  );
}
