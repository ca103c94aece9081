import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { clip } from "../base/text.ts";
import { kitPath } from "../host/paths.ts";
import type { Warning } from "../languages/program.ts";
import type { Submission } from "../languages/submission.ts";

const MAX_ERRORS = 20;
const TIME_LIMIT_MS = 30_000;
// TS2307 is an import that does not resolve, which loading has explained better.
const ERROR = /^TS(?!2307 )\d+ \[ERROR\]: (.*)\n[^]*?^ {4}at (file:.+):(\d+):\d+$/gm;

// Reading Deno's own declarations would double the time, and an allocator can use none of them.
const CONFIG = {
  imports: { "heaplab/machine": "./kit/api.ts" },
  compilerOptions: { lib: ["esnext"], types: ["./kit/console.d.ts"], noImplicitAny: false },
};
const CONSOLE = "declare const console: Record<string, (...values: unknown[]) => void>;";

/**
 * The first type error on each line of a submission in TypeScript, from the checker that is built
 * into Deno. It takes about half a second. They are only advice: if it cannot run, there are none.
 */
export async function typeErrors(submission: Submission, signal?: AbortSignal): Promise<Warning[]> {
  if (!/\.m?ts$/i.test(submission.entry)) return [];
  let folder: string | undefined;
  try {
    folder = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "heaplab-" }));
    return await checkIn(folder, submission, signal);
  } catch {
    return [];
  } finally {
    if (folder) await Deno.remove(folder, { recursive: true }).catch(() => {});
  }
}

async function checkIn(
  folder: string,
  { entry, files }: Submission,
  signal?: AbortSignal,
): Promise<Warning[]> {
  // Deno does not check what lies in an installed package, so the machine's types are copied.
  Deno.mkdirSync(join(folder, "kit"));
  for (const name of ["api.ts", "layout.ts"]) {
    Deno.copyFileSync(kitPath("src", "machine", name), join(folder, "kit", name));
  }
  const all = { ...files, "kit/console.d.ts": CONSOLE, "deno.json": JSON.stringify(CONFIG) };
  for (const [name, text] of Object.entries(all)) Deno.writeTextFileSync(join(folder, name), text);

  const { stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["check", "--quiet", "--no-remote", "--no-npm", "--no-lock", join(folder, entry)],
    cwd: folder,
    env: { NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1" },
    signal: AbortSignal.any([AbortSignal.timeout(TIME_LIMIT_MS), ...signal ? [signal] : []]),
  }).output();

  const errors = new Map<string, Warning>();
  for (const [, text, url, line] of new TextDecoder().decode(stderr).matchAll(ERROR)) {
    const file = Object.keys(files).find((name) =>
      decodeURI(pathToFileURL(join(folder, name)).href) === decodeURI(url)
    );
    if (!file || errors.has(`${url}:${line}`)) continue;
    const message = `type error: ${clip(text, 300)}`;
    errors.set(`${url}:${line}`, { message, location: { file, line: Number(line) } });
  }
  return [...errors.values()].slice(0, MAX_ERRORS);
}
