import { fileURLToPath } from "node:url";
import { Html, htmlPage } from "../base/html.ts";
import { denoTool } from "../host/deno_tool.ts";
import { pack } from "./packing.ts";
import type { ViewData } from "./view_data.ts";

/** The page's script and style, bundled by Deno, which fetches esbuild the first time. */
export function pageScript(): Promise<string> {
  const entry = fileURLToPath(new URL("page/main.ts", import.meta.url));
  return denoTool(
    ["bundle", "--quiet", "--no-config", "--platform=browser", "--format=iife", entry],
    "Cannot build the page; the first time, that downloads esbuild and needs the network.",
  );
}

/** The page of a recorded run: one file that needs nothing else. */
export async function heapPage(data: ViewData, script: string): Promise<string> {
  const body = `<noscript>This page needs JavaScript.</noscript>
<script id="recording" type="text/plain">${(await pack(data)).toBase64()}</script>
<script>${script}</script>`;
  return htmlPage(data.title, new Html(body), "body { max-width: none; padding: 0; }");
}
