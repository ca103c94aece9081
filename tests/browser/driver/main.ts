// Drives one Chromium page for the browser tests: a JSON request a line in, a JSON reply a line out.
// It has a config and a lock file of its own, so that nothing else downloads playwright-core.

import process from "node:process";
import { createInterface } from "node:readline";
import axe from "axe-core";
import { chromium } from "playwright-core";

const browser = await chromium.launch({
  executablePath: Deno.args[0],
  args: ["--disable-gpu", "--disable-quic"],
});
const page = await browser.newPage({
  viewport: { width: 1440, height: 900 },
  offline: true,
});

/** Script errors, dialogs, and requests for anything but the page. */
const incidents: string[] = [];
page.on("pageerror", (error) => incidents.push(`error: ${error.message}`));
page.on(
  "console",
  (line) => line.type() === "error" && incidents.push(line.text()),
);
page.on(
  "request",
  (sent) =>
    sent.isNavigationRequest() || incidents.push(`request: ${sent.url()}`),
);
page.on("dialog", (dialog) => {
  incidents.push(`dialog: ${dialog.message()}`);
  dialog.dismiss();
});

const actions = {
  open: async (url: string) => {
    if (!url.startsWith("file:")) {
      throw new Error(`Only files are opened, not ${url}`);
    }
    await page.goto(url);
    // The heap page unpacks its recording after it has loaded.
    if (await page.locator("#recording").count()) {
      await page.waitForSelector("body[data-ready]");
    }
  },
  press: (key: string) => page.keyboard.press(key),
  type: (selector: string, text: string) => page.fill(selector, text),
  click: (selector: string, position?: { x: number; y: number }) =>
    page.locator(selector).first().click({ position }),
  evaluate: (expression: string) => page.evaluate(expression),
  // The page hears of a new scheme a frame or two later.
  scheme: async (colorScheme: "light" | "dark") => {
    await page.emulateMedia({ colorScheme });
    for (let frame = 0; frame < 3; frame++) {
      await page.evaluate("new Promise(requestAnimationFrame)");
    }
  },
  resize: (width: number, height: number) =>
    page.setViewportSize({ width, height }),
  screenshot: async (path: string) => void await page.screenshot({ path }),
  violations: async () => {
    await page.evaluate(axe.source);
    const { violations } = await page.evaluate<axe.AxeResults>(
      `axe.run({ runOnly: ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"] })`,
    );
    return violations.flatMap(({ id, nodes }) =>
      nodes.map(({ target, failureSummary }) =>
        `${id} at ${target}: ${failureSummary}`
      )
    );
  },
  incidents: () => incidents.splice(0),
};

for await (const line of createInterface({ input: process.stdin })) {
  const [name, ...args] = JSON.parse(line) as [
    keyof typeof actions,
    ...unknown[],
  ];
  try {
    console.log(
      JSON.stringify({
        value: await Reflect.apply(actions[name], undefined, args),
      }),
    );
  } catch (error) {
    console.log(JSON.stringify({ error: String(error) }));
  }
}
await browser.close();
