import assert from "node:assert/strict";

const pdflatex = (cwd: string | undefined, ...args: string[]) =>
  new Deno.Command("pdflatex", { args, cwd, stdin: "null" }).outputSync();

export const hasPdflatex = await Promise.try(() => pdflatex(undefined, "--version").success).catch(
  () => false,
);

/** Asserts that pdflatex makes a PDF of a file, with nothing sticking out of the page. */
export const assertTypesets = (folder: string, file: string) => {
  const { success, stdout } = pdflatex(folder, "-interaction=nonstopmode", "-halt-on-error", file);
  const log = new TextDecoder().decode(stdout);
  assert.ok(success, log.slice(-1500));
  assert.match(log, /Output written on/);
  assert.doesNotMatch(log, /Overfull \\vbox/);
};
