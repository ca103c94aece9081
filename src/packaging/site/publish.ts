// The ways in which a site leaves the kit: into a folder, into a handout, or through a server.

import { extname, join } from "node:path";
import { InputError, messageOf } from "../../base/input_error.ts";
import { isFile } from "../../host/paths.ts";
import { namesIn } from "../../host/read_file.ts";
import { writeWhole } from "../../host/write_file.ts";
import type { Files } from "../handout/kit_files.ts";
import { writeFolder } from "../handout/write_folder.ts";
import { buildSite, GENERATOR, type SiteChoice } from "./site.ts";

const TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".txt": "text/plain",
};

const WORKFLOW =
  `# Publishes site/ on GitHub Pages. Under Settings > Pages, set the source to GitHub Actions.
name: Publish the workbench
on:
  push:
    paths: ["site/**"]
  workflow_dispatch:
permissions:
  contents: read
  pages: write
  id-token: write
concurrency:
  group: pages

jobs:
  publish:
    # Students' copies of the repository have no Pages, and publish nothing.
    if: github.event.repository.has_pages && github.ref_name == github.event.repository.default_branch
    runs-on: ubuntu-latest
    environment:
      name: github-pages
      url: \${{ steps.deployment.outputs.page_url }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/upload-pages-artifact@v3
        with:
          path: site
      - id: deployment
        uses: actions/deploy-pages@v4
`;

/** What a handout gains with the workbench: the site, and a workflow that publishes it. */
export async function siteForHandout(choice: SiteChoice): Promise<Files> {
  const { files } = await buildSite(choice);
  return new Map([
    ...files.entries().map(([path, content]) => [`site/${path}`, content] as const),
    [".github/workflows/site.yml", WORKFLOW],
  ]);
}

/** Writes a site into a new or empty folder, or over an earlier site. Throws an `InputError`. */
export function writeSite(folder: string, files: Files): void {
  const page = join(folder, "index.html");
  if (!isFile(page) || !Deno.readTextFileSync(page).includes(GENERATOR)) {
    return writeFolder(folder, files);
  }
  // The page comes last, so that it never names a compiler that is not there yet.
  for (const [path, content] of [...files].reverse()) writeWhole(join(folder, path), content);
  for (const name of namesIn(folder)) {
    const isOld = /^compiler-[\da-f]{10}$/.test(name) && !files.has(`${name}/worker.js`);
    if (isOld) Deno.removeSync(join(folder, name), { recursive: true });
  }
}

/** Serves a site to this computer alone. Port 0 is any that is free. Throws an `InputError`. */
export function serveSite(files: Files, port: number): Deno.HttpServer<Deno.NetAddr> {
  const answer = (request: Request): Response => {
    const path = new URL(request.url).pathname.slice(1) || "index.html";
    const content = files.get(path) as string | Uint8Array<ArrayBuffer> | undefined;
    if (content === undefined) return new Response("Not found", { status: 404 });
    const type = TYPES[extname(path)] ?? "application/octet-stream";
    return new Response(content, { headers: { "content-type": type } });
  };
  try {
    return Deno.serve({ hostname: "127.0.0.1", port, onListen: () => {} }, answer);
  } catch (error) {
    const cause = error instanceof Deno.errors.AddrInUse ? "it is in use" : messageOf(error);
    throw new InputError(`Cannot serve on port ${port}: ${cause}; choose another with --port`);
  }
}
