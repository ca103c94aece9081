import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { isFile, kitPath } from "../../src/host/paths.ts";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "chrome.exe"];

/** The browser that `HEAPLAB_CHROMIUM` names, or else the first on the PATH. */
export const findChromium = (): string | undefined => {
  const chosen = Deno.env.get("HEAPLAB_CHROMIUM");
  if (chosen) return isFile(chosen) ? chosen : undefined;
  const folders = (Deno.env.get("PATH") ?? "").split(delimiter);
  return NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(isFile);
};

/** A script of driver/ in a child process, which answers one request at a time. */
export const startDriver = (script: string, executable: string) => {
  const driver = (file: string) => kitPath("tests", "browser", "driver", file);
  const child = new Deno.Command(Deno.execPath(), {
    args: [
      "run",
      "-qA",
      "--frozen",
      `--config=${driver("deno.json")}`,
      driver(script),
      executable,
    ],
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const requests = child.stdin.getWriter();
  const replies = child.stdout.pipeThrough(new TextDecoderStream()).getReader();

  const ask = async <Value = void>(...request: unknown[]): Promise<Value> => {
    await requests.write(new TextEncoder().encode(`${JSON.stringify(request)}\n`));
    let line = "";
    while (!line.endsWith("\n")) {
      const { value, done } = await replies.read();
      if (done) throw new Error("The browser's driver ended");
      line += value;
    }
    const { value, error } = JSON.parse(line);
    if (error) throw new Error(error);
    return value;
  };
  const close = async () => {
    await requests.close();
    await replies.cancel();
    await child.status;
  };
  return { ask, close };
};

/** One page of a real Chromium, behind the child process of driver/main.ts. */
export const launchBrowser = (executable: string) => {
  const { ask, close } = startDriver("main.ts", executable);
  const evaluate = <Value>(expression: string) => ask<Value>("evaluate", expression);
  const texts = (selector: string) =>
    evaluate<string[]>(
      `[...document.querySelectorAll(${JSON.stringify(selector)})]` +
        `.map((each) => (each.value || each.innerText).replace(/\\s+/g, " ").trim())`,
    );
  return {
    open: (path: string) => ask("open", pathToFileURL(path).href),
    press: async (...keys: string[]) => {
      for (const key of keys) await ask("press", key);
    },
    type: (selector: string, text: string) => ask("type", selector, text),
    click: (selector: string, ...at: { x: number; y: number }[]) => ask("click", selector, ...at),
    scheme: (scheme: "light" | "dark") => ask("scheme", scheme),
    resize: (width: number, height: number) => ask("resize", width, height),
    screenshot: (path: string) => ask("screenshot", path),
    incidents: () => ask<string[]>("incidents"),
    /** What axe-core finds against WCAG 2.1 AA in the open page. */
    violations: () => ask<string[]>("violations"),
    evaluate,
    texts,
    text: async (selector: string) => (await texts(selector)).join("\n"),
    close,
  };
};
