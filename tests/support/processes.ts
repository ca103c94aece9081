import assert from "node:assert/strict";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { kitPath } from "../../src/host/paths.ts";
import type { Ran } from "./cli.ts";

export const onLinux = { skip: Deno.build.os !== "linux" };

/** The command line itself, with no task runner between it and a signal. */
export const HEAPLAB = [
  "run",
  "-A",
  `--config=${kitPath("deno.json")}`,
  kitPath("src/cli/main.ts"),
];

const standingIn = (cwd: string) =>
  ({
    cwd,
    env: { NO_COLOR: "1", INIT_CWD: cwd, HEAPLAB_STATE: join(cwd, ".heaplab") },
    stdout: "piped",
    stderr: "piped",
  }) as const;

const textOf = ({ code, stdout, stderr }: Deno.CommandOutput): Ran => {
  const text = (bytes: Uint8Array) => new TextDecoder().decode(bytes);
  return { code, stdout: text(stdout), stderr: text(stderr) };
};

/** Starts a command for a user who stands in `cwd`. */
export const start = (cwd: string, ...args: string[]) =>
  new Deno.Command(Deno.execPath(), { args: [...HEAPLAB, ...args], ...standingIn(cwd) }).spawn();

/** Runs a shell script in which "$@" is the command. */
export const inShell = async (script: string, cwd: string, ...command: string[]) => {
  const args = ["-c", script, "sh", Deno.execPath(), ...HEAPLAB, ...command];
  return textOf(await new Deno.Command("sh", { args, ...standingIn(cwd) }).output());
};

/** Runs a program of the system to its end. */
export const run = (program: string, args: string[], options: Deno.CommandOptions = {}) =>
  textOf(new Deno.Command(program, { args, ...options }).outputSync());

/** The first truthy value that `probe` gives. */
export const until = async <Value>(probe: () => Value) => {
  for (const end = Date.now() + 60_000; Date.now() < end; await delay(10)) {
    const value = probe();
    if (value) return value;
  }
  assert.fail("gave up waiting");
};

export const childrenOf = (pid: number) =>
  run("pgrep", ["-P", String(pid)]).stdout.split("\n").filter(Boolean);

export const isRunning = (pid: string) =>
  /^[^Z]/.test(run("ps", ["-o", "state=", "-p", pid]).stdout);
