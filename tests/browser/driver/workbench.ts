// Drives Chromium for the workbench's tests: a JSON request a line in, a JSON reply a line out. A
// request names a tab, and either an action below or a method of Playwright's `Page`.

import process from "node:process";
import { createInterface } from "node:readline";
import axe from "axe-core";
import { type BrowserContext, chromium, type Page } from "playwright-core";

const browser = await chromium.launch({
  executablePath: Deno.args[0],
  args: ["--disable-gpu", "--disable-quic"],
});
const profiles = new Map<string, BrowserContext>();
const tabs = new Map<number, Page>();
/** Script errors, and requests for anything but the loopback address. */
const incidents: string[] = [];

function isLocal(url: string): boolean {
  return /^(http:\/\/127\.0\.0\.1:\d+\/|file:|blob:|data:)/.test(url);
}

const actions = {
  /** Tabs of one profile share their storage. */
  async newTab(tab: number, profile: string): Promise<void> {
    const viewport = { width: 1280, height: 720 };
    const context = profiles.get(profile) ??
      await browser.newContext({ viewport });
    profiles.set(profile, context);
    const page = await context.newPage();
    page.setDefaultTimeout(300_000);
    page.on("pageerror", ({ stack }) => incidents.push(`error: ${stack}`));
    page.on("dialog", (dialog) => dialog.accept());
    page.on("request", (request) => {
      if (!isLocal(request.url())) incidents.push(`request: ${request.url()}`);
    });
    tabs.set(tab, page);
  },
  async open(tab: number, url: string): Promise<void> {
    if (!isLocal(url)) throw new Error(`Only local pages open, not ${url}`);
    await tabs.get(tab)!.goto(url);
  },
  async download(tab: number, button: string): Promise<string[]> {
    const page = tabs.get(tab)!;
    const [file] = await Promise.all([
      page.waitForEvent("download"),
      page.click(button),
    ]);
    return [
      file.suggestedFilename(),
      await Deno.readTextFile(await file.path()),
    ];
  },
  async crash(tab: number): Promise<void> {
    const page = tabs.get(tab)!;
    const session = await page.context().newCDPSession(page);
    const crashed = page.waitForEvent("crash");
    session.send("Page.crash").catch(() => {});
    await crashed;
  },
  async violations(tab: number): Promise<unknown> {
    const page = tabs.get(tab)!;
    await page.evaluate(axe.source);
    return await page.evaluate(`
      axe.run({ runOnly: ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], iframes: false })
        .then(({ violations }) => violations.flatMap(({ id, nodes }) =>
          nodes.map(({ target, failureSummary }) => [id, target, failureSummary].join(" "))))`);
  },
  incidents: (): string[] => incidents.splice(0),
};

async function perform(
  tab: number,
  name: string,
  args: unknown[],
): Promise<unknown> {
  if (name in actions) {
    const action = actions[name as keyof typeof actions];
    return await Reflect.apply(action, undefined, [tab, ...args]);
  }
  const page = tabs.get(tab)!;
  const [method, device] = name.split(".").reverse();
  const owner = device ? Reflect.get(page, device) : page;
  const value = await Reflect.apply(Reflect.get(owner, method), owner, args);
  // Any other method may give a handle, which JSON cannot hold.
  return method === "evaluate" ? value : undefined;
}

// If the tests are killed while a request waits, the browser must not live on.
const requests = createInterface({ input: process.stdin })
  .on("close", () => browser.close());
for await (const line of requests) {
  const [tab, name, ...args] = JSON.parse(line);
  const reply = await perform(tab, name, args)
    .then((value) => ({ value }), (error) => ({ error: String(error) }));
  console.log(JSON.stringify(reply));
}
