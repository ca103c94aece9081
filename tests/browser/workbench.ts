import assert from "node:assert/strict";
import { delimiter, extname, join } from "node:path";
import type { LabResult } from "../../mod.ts";
import { isFile } from "../../src/host/paths.ts";
import { scratch, task } from "../support/cli.ts";
import { findChromium, startDriver } from "./browser.ts";

const TYPES: Record<string, string> = { ".html": "text/html", ".js": "text/javascript" };
const SUBFOLDER = "/some%20course/labs/";

/** The plainest of file servers, on the loopback address, with a site in a subfolder. */
export const serveFolder = (folder: string, other?: (request: Request) => Promise<Response>) => {
  const requests: string[] = [];
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen: () => {} },
    async (request) => {
      const { pathname } = new URL(request.url);
      requests.push(pathname.replace(SUBFOLDER, ""));
      if (!pathname.startsWith(SUBFOLDER)) {
        return await other?.(request) ?? new Response(null, { status: 404 });
      }
      const path = join(folder, pathname.slice(SUBFOLDER.length) || "index.html");
      const headers = { "content-type": TYPES[extname(path)] ?? "application/octet-stream" };
      return await Deno.readFile(path).then(
        (bytes) => new Response(bytes, { headers }),
        () => new Response(null, { status: 404 }),
      );
    },
  );
  const origin = `http://127.0.0.1:${server.addr.port}`;
  return { origin, url: origin + SUBFOLDER, requests, stop: () => server.shutdown() };
};

/** A real Chromium, behind the child process of driver/workbench.ts. */
export const launchWorkbench = (executable: string) => {
  const { ask, close } = startDriver("workbench.ts", executable);
  let tabs = 0;

  /** Opens a tab; by default in a profile of its own. `before` runs ahead of the page's script. */
  const open = async (url: string, { profile = "", before = "" } = {}) => {
    const id = ++tabs;
    const call = <Value = void>(name: string, ...args: unknown[]) => ask<Value>(id, name, ...args);
    const evaluate = <Value>(expression: string) => call<Value>("evaluate", expression);
    const until = (condition: string) => call("waitForFunction", condition, null, { polling: 30 });
    const text = (selector: string) =>
      evaluate<string>(
        `[...document.querySelectorAll(${JSON.stringify(selector)})]` +
          `.map((each) => each.innerText.replace(/\\s+/g, " ").trim()).join("\\n")`,
      );
    const settled = () =>
      until(`document.body?.dataset.ready && !document.querySelector("[aria-busy=true]")`);
    const tab = {
      call,
      evaluate,
      until,
      text,
      settled,
      click: (selector: string) => call("click", selector),
      press: async (...keys: string[]) => {
        for (const key of keys) await call("keyboard.press", key);
      },
      /** The text of the heap viewer in this box. */
      viewer: (box: string) =>
        evaluate<string>(
          `document.querySelector(${JSON.stringify(box)}).shadowRoot.lastElementChild.innerText`,
        ),
      /** Replaces the text of an editor, as pasting does. */
      write: async (source: string, editor = "#editor") => {
        await call("focus", `${editor} .cm-content`);
        await call("keyboard.press", "Control+a");
        await call("keyboard.insertText", source);
      },
      /** Opens files through the file input, and waits for their grade. */
      openFiles: async (...paths: string[]) => {
        await evaluate(`document.querySelector("#verdict").ariaBusy = "true"`);
        await call("setInputFiles", "#open", paths);
        await settled();
      },
      /** The name and the text of the file that Download gives. */
      download: () => call<[string, string]>("download", "#download"),
      result: async (): Promise<LabResult> => {
        await settled();
        return JSON.parse(await evaluate(`document.querySelector("#json").textContent`));
      },
      [Symbol.asyncDispose]: () => call("close"),
    };
    await call("newTab", profile || `profile ${id}`);
    if (before) await call("addInitScript", before);
    await call("open", url);
    await settled();
    return tab;
  };
  return { open, incidents: () => ask<string[]>(0, "incidents"), close };
};

export type Tab = Awaited<ReturnType<ReturnType<typeof launchWorkbench>["open"]>>;

export const chromium = findChromium();
export const firefox = (Deno.env.get("PATH") ?? "").split(delimiter)
  .flatMap((folder) => [join(folder, "firefox-esr"), join(folder, "firefox")]).find(isFile);

/** The reason to skip tests that need a browser which is not there. In CI, they fail instead. */
export const unless = (browser: string | undefined, name: string) =>
  !browser && Deno.env.get("CI") !== "true" && `no ${name} on the PATH`;

/** Writes a site through the command line, and serves it. */
export const builtSite = async (...flags: string[]) => {
  const folder = scratch();
  const { code, stderr } = await task(["site", "--out", folder.path, ...flags]);
  assert.equal(code, 0, stderr);
  const server = serveFolder(folder.path);
  const remove = async () => {
    await server.stop();
    folder[Symbol.dispose]();
  };
  return { ...server, folder: folder.path, remove };
};

// Left alone, a browser calls its maker's servers. With these settings, no name resolves.
const FIREFOX_OFFLINE = Object.entries({
  "network.dns.disabled": true,
  "network.proxy.type": 0,
  "network.trr.mode": 5,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
}).map(([name, value]) => `user_pref("${name}", ${value});\n`).join("");
const CHROMIUM_FLAGS = [
  ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"],
  ["--disable-background-networking", "--disable-component-update", "--no-first-run"],
  // As Playwright starts it, so that it runs as root too.
  ["--no-sandbox", "--disable-gpu", "--disable-quic"],
  // A memory hog would else take 4 GB before it is stopped.
  "--js-flags=--max-old-space-size=512",
].flat();

const GRADE_IN_FRAME = `async () => {
  const part = (id) => frames[0].document.getElementById(id);
  const settled = async () => {
    while (part("verdict").ariaBusy === "true") await new Promise((go) => setTimeout(go, 50));
  };
  const results = [];
  for (const source of sources) {
    await settled();
    const files = new DataTransfer();
    files.items.add(new File([source], "allocator.ts"));
    part("verdict").ariaBusy = "true";
    part("open").files = files.files;
    part("open").dispatchEvent(new Event("change"));
    await settled();
    results.push(JSON.parse(part("json").textContent || JSON.stringify(part("failure").innerText)));
  }
  fetch("/", { method: "POST", body: JSON.stringify(results) });
}`;

/**
 * Grades lab 1 without Playwright, which drives only a Firefox of its own, and which takes the crash
 * of a frame for that of its page. A page beside the site does the student's part.
 */
export const gradedUndriven = async (
  browser: "firefox" | "chromium",
  siteFolder: string,
  sources: string[],
) => {
  using profile = scratch({ "user.js": FIREFOX_OFFLINE });
  const posted = Promise.withResolvers<LabResult[]>();
  const server = serveFolder(siteFolder, async (request) => {
    if (request.method === "POST") posted.resolve(await request.json());
    const page = `<meta charset="utf-8">
      <script>onload = ${GRADE_IN_FRAME}; sources = ${JSON.stringify(sources)}</script>
      <iframe src="${SUBFOLDER}#lab1" width="1280" height="720"></iframe>`;
    return new Response(page, { headers: { "content-type": "text/html" } });
  });
  const [program, ...args] = browser === "firefox"
    ? [firefox!, "--no-remote", "--profile", profile.path]
    : [chromium!, `--user-data-dir=${profile.path}`, ...CHROMIUM_FLAGS];
  const child = new Deno.Command(program, {
    args: [...args, "--headless", server.origin],
    env: { HOME: profile.path },
    stdout: "null",
    stderr: "piped",
  }).spawn();
  // Its helpers outlive it and still write to the profile. The pipe closes with the last of them.
  const helpersEnded = child.stderr.pipeTo(new WritableStream());
  let hasEnded = false;
  const ended = child.status.then(() => {
    hasEnded = true;
    posted.reject(new Error(`${browser} ended`));
  });
  const patience = setTimeout(posted.reject, 600_000, new Error(`${browser} gave no result`));
  try {
    return await posted.promise;
  } finally {
    clearTimeout(patience);
    if (!hasEnded) child.kill();
    await Promise.all([ended, helpersEnded]);
    await server.stop();
  }
};
