#!/usr/bin/env node
// The `heaplab` of the npm package: runs a task of deno.json on the Deno that npm installed.
// deno-lint-ignore-file explicit-function-return-type -- Node runs this, so its types are in JSDoc.

import { spawn } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

const KIT = fileURLToPath(new URL("..", import.meta.url));
const CONFIG = join(KIT, "deno.json");
const MAIN = "src/cli/main.ts";
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];
const BAD_USAGE = 2;

/** @returns {string} The binary of the package `deno`, or else the one on the PATH. */
function findDeno() {
  const { platform, arch } = process;
  const file = platform === "win32" ? "deno.exe" : "deno";
  // `deno` gets its binary from the second package, in a script that npm may not have run.
  const packages = ["deno", `@deno/${platform}-${arch}${platform === "linux" ? "-glibc" : ""}`];
  let { resolve } = createRequire(import.meta.url);
  for (const name of packages) {
    try {
      const manifest = resolve(`${name}/package.json`);
      if (existsSync(join(dirname(manifest), file))) return join(dirname(manifest), file);
      resolve = createRequire(manifest).resolve;
    } catch {
      // It is not installed.
    }
  }
  return "deno";
}

/**
 * @param {string | undefined} command
 * @returns {string[]} The flags that its task gives Deno; for any other word, those of `heaplab`.
 */
function flagsOf(command) {
  const { tasks } = JSON.parse(readFileSync(CONFIG, "utf8"));
  const own = Object.values(tasks).find((task) => task.endsWith(`${MAIN} ${command}`));
  return (own ?? tasks.heaplab).split(" ").filter((word) => word.startsWith("-"));
}

const args = process.argv.slice(2);
// What the kit tells the user to type. After npx, `heaplab` may not be on the PATH.
const command = process.env.npm_command === "exec" ? "npx heaplab" : "heaplab";
const deno = spawn(
  findDeno(),
  ["run", `--config=${CONFIG}`, ...flagsOf(args[0]), join(KIT, MAIN), ...args],
  {
    stdio: "inherit",
    // In an npm script, INIT_CWD is where npm was called, which is not where the script stands.
    env: { ...process.env, HEAPLAB_COMMAND: command, INIT_CWD: process.cwd() },
  },
);

for (const signal of SIGNALS) {
  // Windows tells every process of the console itself, and there `kill` allows no tidying up.
  process.on(signal, () => process.platform === "win32" || deno.kill(signal));
}
deno.on("error", ({ code }) => {
  console.error(`error: Cannot start Deno (${code}); install it with "npm install deno@2"`);
  process.exit(BAD_USAGE);
});
deno.on("exit", (status, signal) => {
  process.exitCode = status ?? 1;
  if (!signal) return;
  process.removeAllListeners(signal);
  process.kill(process.pid, signal);
});
