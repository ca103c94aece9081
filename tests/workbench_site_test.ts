import assert from "node:assert/strict";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { labNames } from "../mod.ts";
import { kitPath } from "../src/host/paths.ts";
import { pathsBelow } from "../src/packaging/handout/kit_files.ts";
import { unpack } from "../src/viewer/packing.ts";
import type { SiteData } from "../src/workbench/site_data.ts";
import { assertRefused, kitText, scratch, task, taskCommand } from "./support/cli.ts";

const SEED = "2718281828";
const COURSE = `version: 1\nlabs:\n  lab3:\n    seed: ${SEED}\n    due: 2027-03-01 23:59 -05:00\n` +
  "    options: { minGrowth: 512 }\n    points: { first-block: 40 }\n";
const TYPESCRIPT = ["--language", "typescript"];

const dataOf = (page: string): SiteData =>
  JSON.parse(/<script id="site"[^>]*>(.*?)<\/script>/s.exec(page)![1]);

describe("a site", () => {
  const folder = scratch({ "course.yaml": COURSE });
  let page: string;
  before(async () => {
    const flags = ["--out", "www", "--course", "course.yaml", "--json", ...TYPESCRIPT];
    const { stdout, stderr } = await task(["site", ...flags], folder.path);
    assert.deepEqual(JSON.parse(stdout || stderr).labs, labNames());
    page = folder.read("www/index.html");
  });
  after(() => folder[Symbol.dispose]());

  it("is a page and its service worker, with a course's rules but not its seed", () => {
    assert.deepEqual(pathsBelow(join(folder.path, "www")), ["index.html", "offline.js"]);
    const { points, options } = dataOf(page).labs.find(({ name }) => name === "lab3")!.rules!;
    assert.deepEqual([points!["first-block"], options!.minGrowth], [40, 512]);
    assert.ok(!page.includes(SEED) && !page.includes("2027-03-01"));
  });

  it("holds no line of a solution or an answer that the assignments do not show", async () => {
    const data = dataOf(page);
    const pictures = await Promise.all(
      data.labs.map(({ picture }) => unpack(Uint8Array.fromBase64(picture!))),
    );
    const strings: string[] = [];
    JSON.stringify([data, pictures], (_, value) => (strings.push(String(value)), value));
    const squeezed = (text: string) => text.replace(/\s+/g, "");
    const site = squeezed(page + strings.join());
    const handedOut = squeezed(
      ["labs", "src"].flatMap((top) => pathsBelow(kitPath(top)).map((path) => `${top}/${path}`))
        .concat("docs/machine.md", "docs/c.md").map(kitText).join(),
    );
    const secrets = pathsBelow(kitPath("solutions"))
      .flatMap((path) => kitText(`solutions/${path}`).split("\n").map(squeezed))
      .filter((line) => line.length >= 30 && !handedOut.includes(line));
    assert.ok(secrets.length > 500);
    assert.deepEqual(secrets.filter((line) => site.includes(line)), []);
    // The same search does find what is there.
    assert.ok(site.includes(squeezed(kitText("labs/lab1/README.md"))));

    // A minifier would hide a solution's lines, but not the functions that it must export.
    assert.doesNotMatch(
      page.replace(/^<script id="site".*$/m, "") + data.sandboxScript,
      /\bmemAlloc:/,
    );
    for (const { files, run, callCount } of pictures) {
      assert.deepEqual([files, run.stacks, callCount >= 9], [{}, [[]], true]);
    }
  });

  it("is written over an earlier site, whose other files stay", async () => {
    folder.write("www/CNAME", "mine");
    folder.write("www/compiler-0123456789/worker.js", "");
    const { code, stderr } = await task(["site", "--out", "www", "--labs", "lab1"], folder.path);
    assert.equal(code, 0, stderr);
    assert.deepEqual(pathsBelow(join(folder.path, "www")), ["CNAME", "index.html", "offline.js"]);
    assert.deepEqual(dataOf(folder.read("www/index.html")).labs.map(({ name }) => name), ["lab1"]);
  });

  it("is refused, with the cause, where it cannot be written", async () => {
    folder.write("mine/index.html", "my own page");
    const site = (...flags: string[]) => task(["site", ...flags], folder.path);
    assertRefused(await site(), /--out DIR, --serve/);
    assertRefused(await site("--out", "new", "--labs", "lab9"), /Unknown lab "lab9"/);
    assertRefused(await site("--out", "new", "--labs", "lab1", "--language", "c"), /no stub in C/);
    assertRefused(await site("--out", "mine", "--labs", "lab1"), /already holds index.html/);
    assert.equal(folder.read("mine/index.html"), "my own page");
  });

  it("is served on the loopback address", async () => {
    const server = taskCommand(["site", "--serve", "--port", "0", "--labs", "lab1"]).spawn();
    try {
      const { value } = await server.stdout.pipeThrough(new TextDecoderStream()).getReader().read();
      const [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(value!)!;
      assert.equal(dataOf(await (await fetch(url)).text()).labs[0].name, "lab1");
      const other = await fetch(`${url}solutions/lab1/allocator.ts`);
      assert.deepEqual([other.status, await other.text()], [404, "Not found"]);
    } finally {
      server.kill();
      await server.status;
    }
  });
});
