import { InputError } from "../base/input_error.ts";

// When two processes make Deno fetch esbuild at once, one can remove the package under the other.
// By the next try it is in place.
const TRIES = 3;

/** Runs one of Deno's tools, and gives what it prints. Throws an `InputError` led by `problem`. */
export async function denoTool(args: readonly string[], problem: string): Promise<string> {
  const command = new Deno.Command(Deno.execPath(), { args: [...args], env: { NO_COLOR: "1" } });
  for (let tried = 1;; tried++) {
    const { success, stdout, stderr } = await command.output();
    const text = new TextDecoder().decode(success ? stdout : stderr);
    if (success) return text;
    if (tried < TRIES) continue;
    const said = text.trim().split("\n").slice(0, 3).join(" ").replace(/\s+/g, " ");
    throw new InputError(`${problem} Deno says: ${said}`);
  }
}
