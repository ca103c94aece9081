import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { kitPath } from "../../src/host/paths.ts";
import type { CheckResult, LabResult } from "../../mod.ts";

// Tests must never overwrite the repros and hints of whoever runs them.
const STATE = Deno.makeTempDirSync({ prefix: "heaplab-state-" });
addEventListener("unload", () => Deno.removeSync(STATE, { recursive: true }));

// The screens must be the same whether or not npx started the tests.
Deno.env.delete("npm_command");

export interface Ran {
  code: number;
  stdout: string;
  stderr: string;
}

/** `deno task ...args` as a child process, for a user who stands in `cwd`. */
export const taskCommand = (args: string[], cwd = kitPath(), env = {}, kit = kitPath()) =>
  new Deno.Command(Deno.execPath(), {
    args: ["task", "--quiet", "--config", join(kit, "deno.json"), ...args],
    cwd,
    env: { NO_COLOR: "1", INIT_CWD: cwd, HEAPLAB_STATE: STATE, ...env },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  });

/** Runs a task to its end, with the permissions that deno.json gives it. */
export const task = async (...how: Parameters<typeof taskCommand>): Promise<Ran> => {
  const { code, stdout, stderr } = await taskCommand(...how).output();
  const text = (bytes: Uint8Array) => new TextDecoder().decode(bytes);
  return { code, stdout: text(stdout), stderr: text(stderr) };
};

/** A temporary folder with these files, removed at the end of a `using` scope. */
export const scratch = (files: Record<string, string | Uint8Array> = {}) => {
  // The space and the accent put every test's paths to the proof.
  const path = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "heaplab é " }));
  const write = (name: string, content: string | Uint8Array) => {
    const file = join(path, name);
    Deno.mkdirSync(dirname(file), { recursive: true });
    Deno.writeFileSync(
      file,
      typeof content === "string" ? new TextEncoder().encode(content) : content,
    );
    return file;
  };
  for (const [name, content] of Object.entries(files)) write(name, content);
  return {
    path,
    write,
    read: (name: string) => Deno.readTextFileSync(join(path, name)),
    [Symbol.dispose]: () => Deno.removeSync(path, { recursive: true }),
  };
};

/** The text of a file of the kit. */
export const kitText = (path: string) => Deno.readTextFileSync(kitPath(path));

/** `source` with each `[from, to]` replaced. Each `from` must stand there exactly once. */
export const edited = (source: string, ...edits: [from: string, to: string][]) =>
  edits.reduce((text, [from, to]) => {
    assert.equal(text.split(from).length, 2, `expected exactly one ${JSON.stringify(from)}`);
    return text.replace(from, () => to);
  }, source);

/** The number of the line of `source` on which `text` first starts. */
export const lineWith = (source: string, text: string) => {
  const index = source.indexOf(text);
  assert.notEqual(index, -1, `expected a line with ${JSON.stringify(text)}`);
  return source.slice(0, index).split("\n").length;
};

/** Grades `source`, saved as allocator.ts, through the command line. */
export const graded = async (lab: string, source: string | Uint8Array, ...flags: string[]) => {
  using folder = scratch({ "allocator.ts": source });
  const ran = await task([lab, "--file", "allocator.ts", "--json", ...flags], folder.path);
  assert.ok(ran.code === 0 || ran.code === 1, ran.stderr);
  assert.ok(ran.stdout, ran.stderr);
  const result: LabResult = JSON.parse(ran.stdout);
  const failed = result.checks.filter(({ status }) => status === "failed");
  const check = (name: string): CheckResult => {
    const found = result.checks.find((check) => check.name === name);
    assert.ok(found, `no check named ${name}`);
    return found;
  };
  return { ...result, code: ran.code, failed, check };
};

/** Asserts exit status 2, no result, and one line of error that matches `cause`. */
export const assertRefused = ({ code, stdout, stderr }: Ran, cause: RegExp) => {
  assert.equal(code, 2, stderr);
  assert.equal(stdout, "");
  assert.equal(stderr.trimEnd().split("\n").length, 1, stderr);
  assert.match(stderr, cause);
};
