import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { notify } from "../../src/cli/terminal.ts";
import { kitPath } from "../../src/host/paths.ts";
import { chromium, launchWorkbench, serveFolder } from "../../tests/browser/workbench.ts";
import { type Bench, type Figure, median, secondsOf } from "./measure.ts";

/** Page code that notes the time from the last key to a new failure, and to the end of the run. */
const STOPWATCH = `{
  const [failure, verdict] = ["failure", "verdict"].map((id) => document.getElementById(id));
  addEventListener("keydown", () => window.times = { key: performance.now() }, true);
  const note = (name) => window.times && (times[name] ??= performance.now() - times.key);
  new MutationObserver(() => failure.querySelector(".failed") && note("failure"))
    .observe(failure, { childList: true });
  new MutationObserver(() => verdict.ariaBusy === "false" && note("end"))
    .observe(verdict, { attributes: true });
}`;

/** What the workbench downloads before its first verdict, and how soon verdicts follow a key. */
export async function* workbench(bench: Bench): AsyncIterable<Figure> {
  if (!chromium) return notify("note: the workbench is not measured, as Chromium is not installed");
  const folder = join(bench.scratch, "site");
  await secondsOf({ ...bench, runs: 0 }, ["site", "--out", folder]);
  const commandLine = await secondsOf(bench, ["lab3", "--solution"]);
  const server = serveFolder(folder);
  const browser = launchWorkbench(chromium);
  try {
    const tab = await browser.open(`${server.url}#lab3`);
    await tab.until("navigator.serviceWorker.controller");
    // The page asks for its service worker once it has a verdict.
    const sizes = server.requests.slice(0, server.requests.indexOf("offline.js")).map((path) =>
      gzipSync(Deno.readFileSync(join(folder, path || "index.html"))).length
    );
    const megabytes = sizes.reduce((sum, size) => sum + size) / 1e6;
    yield {
      what: "workbench, gzipped, to the first verdict",
      value: megabytes,
      unit: "MB",
      atMost: 1,
    };

    await tab.evaluate(STOPWATCH);
    const afterKey = async (source: string, until: string): Promise<number> => {
      await tab.write(source);
      await tab.settled();
      const times: number[] = [];
      while (times.length < bench.runs) {
        await tab.press("Enter");
        await tab.settled();
        times.push(await tab.evaluate<number>(`times.${until}`) / 1000);
      }
      return median(times);
    };
    const solution = Deno.readTextFileSync(kitPath("solutions/lab3/allocator.ts"));
    const broken = solution.replace(/function free\(.*\{/, "$& load(4);");
    const first = await afterKey(broken, "failure");
    yield {
      what: "workbench, from a key to the first failure",
      value: first,
      unit: "s",
      atMost: 0.3,
    };
    const ratio = await afterKey(solution, "end") / commandLine;
    yield {
      what: "workbench, all of lab3, beside the command line",
      value: ratio,
      unit: "×",
      atMost: 2,
    };
  } finally {
    await browser.close();
    await server.stop();
  }
}
