import { printableLine } from "../base/text.ts";
import type { Bits } from "../languages/submission.ts";
import type { Options } from "../machine/machine.ts";

/** The flags that choose an allocator, and how it runs. */
export interface RunFlags {
  readonly solution?: boolean;
  readonly file?: string;
  readonly seed?: number;
  readonly set?: Options;
  readonly bits?: Bits;
  readonly define?: Readonly<Record<string, string>>;
  readonly align?: number;
  readonly traces?: string;
}

/** A command for the user to type: `deno task …`, or as `HEAPLAB_COMMAND` spells it. */
export function commandText(...words: readonly string[]): string {
  const command = Deno.env.get("HEAPLAB_COMMAND") || "deno task";
  return printableLine([command, ...words.map(quoted)].join(" "));
}

/** How to type those commands, for a user who came through npx and may have no `deno`. */
export function npxNote(): string | undefined {
  const isThroughNpx = Deno.env.get("npm_command") === "exec" && !Deno.env.get("HEAPLAB_COMMAND");
  return isThroughNpx ? `(For "deno", type "npx -y deno@2".)` : undefined;
}

/** One word, as a shell must be given it. */
export function quoted(word: string): string {
  const isWindows = Deno.build.os === "windows";
  if (/^[\p{L}\p{N}_.:=+/-]+$/u.test(isWindows ? word.replaceAll("\\", "/") : word)) return word;
  return isWindows ? `"${word}"` : `'${word.replaceAll("'", `'\\''`)}'`;
}

/** The flags that make another command run the same allocator. */
export function fileFlags(
  { solution, file, bits, define = {}, align, traces }: RunFlags,
): string[] {
  return [
    ...(solution ? ["--solution"] : file === undefined ? [] : ["--file", file]),
    ...(bits ? ["--bits", String(bits)] : []),
    ...Object.entries(define).flatMap((
      [name, value],
    ) => ["--define", value === "1" ? name : `${name}=${value}`]),
    ...(align ? ["--align", String(align)] : []),
    ...(traces === undefined ? [] : ["--traces", traces]),
  ];
}

/** The flags that make another command run the same allocator on the same workloads. */
export function runFlags(flags: RunFlags): string[] {
  const { seed = 1, set = {} } = flags;
  return [
    ...fileFlags(flags),
    ...(seed === 1 ? [] : ["--seed", String(seed)]),
    ...Object.entries(set).flatMap(([name, value]) => ["--set", `${name}=${value}`]),
  ];
}
