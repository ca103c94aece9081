import { createHash } from "node:crypto";
import { join } from "node:path";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { kitPath } from "../../host/paths.ts";
import { namesIn } from "../../host/read_file.ts";
import { kitHeaders } from "../../toolchain/headers.ts";
import type { CompilerData } from "../../workbench/site_data.ts";
import type { Files } from "../handout/kit_files.ts";
import { bundleModule, runDeno } from "./scripts.ts";

const YOWASP = kitPath("src", "toolchain", "yowasp");

const NOTICE = "These files are LLVM's clang, as built by the YoWASP project (@yowasp/clang).\n" +
  "They are under the Apache License 2.0 with LLVM Exceptions: https://llvm.org/LICENSE.txt\n";

/** The C compiler's folder of a site. Its name changes with its content, so it can be cached for good. */
export async function compilerFiles(): Promise<{ data: CompilerData; files: Files }> {
  const files: Files = new Map([
    ["NOTICE.txt", NOTICE],
    ["worker.js", await bundleModule("compiler/worker.ts")],
    ["run_job.js", await bundleModule("run_job.ts", YOWASP)],
  ]);
  const { npmPackages } = JSON.parse(
    await runDeno(YOWASP, "info", "--json", join(YOWASP, "run_job.ts")),
  );
  const [{ localPath }] = Object.values<{ localPath: string }>(npmPackages);
  const modules = join(localPath, "gen");
  let bytes = 0;
  for (const name of namesIn(modules).filter((name) => name.endsWith(".wasm")).sort()) {
    // Under the name .gz, some servers would have the browser unpack it, and others not.
    const packed = await promisify(gzip)(await Deno.readFile(join(modules, name)));
    files.set(`${name}.bin`, packed);
    bytes += packed.length;
  }
  const digest = files.values().reduce(
    (hash, content) => hash.update(content),
    createHash("sha256"),
  );
  const folder = `compiler-${digest.digest("hex").slice(0, 10)}`;
  return {
    data: { folder, bytes, headers: kitHeaders() },
    files: new Map(files.entries().map(([name, content]) => [`${folder}/${name}`, content])),
  };
}
