import { InputError, messageOf } from "../base/input_error.ts";

/** The innermost line of the module at `url` in an error's stack, or in the text of one. */
export function lineIn(url: string, text: string): number | undefined {
  const spellings = [url, decodeURI(url)].map((name) => RegExp.escape(name)).join("|");
  const line = new RegExp(`(?:${spellings}):(\\d+)`).exec(text)?.[1];
  return line === undefined ? undefined : Number(line);
}

/** The default export of a file of a lab. Throws an `InputError` that calls it `shown`. */
export async function importDefault<Value>(url: string, shown: string): Promise<Value | undefined> {
  try {
    return (await import(url)).default;
  } catch (error) {
    const line = lineIn(url, (error instanceof Error && error.stack) || "");
    const [cause] = messageOf(error).split("\n");
    throw new InputError(`Cannot load ${shown}${line ? `, line ${line}` : ""}: ${cause}`);
  }
}
