import assert from "node:assert/strict";
import { join } from "node:path";
import { unpack } from "../../src/viewer/packing.ts";
import { habitsOf } from "../../src/viewer/page/infer.ts";
import { Model } from "../../src/viewer/page/model.ts";
import { sceneAt, type Trust } from "../../src/viewer/page/scene.ts";
import { edited, kitText, task } from "./cli.ts";

/** Runs `view` in `folder`, and reads back what the page holds. */
export const viewed = async (folder: string, ...args: string[]) => {
  const ran = await task(["view", ...args, "--out", "page.html"], folder);
  assert.equal(ran.code, 0, ran.stderr);
  const path = join(folder, "page.html");
  const page = Deno.readTextFileSync(path);
  const [, data] = /<script id="recording"[^>]*>([^<]*)/.exec(page)!;
  const recording = await unpack(Uint8Array.fromBase64(data));
  const model = new Model(recording);
  const habits = habitsOf(model);
  const scene = (step: number, trust: Trust = "checked") => sceneAt(model, habits, step, trust);
  return { ...ran, ...recording, path, page, model, scene };
};

/** Lab 4's solution. */
export const EXPLICIT_LIST = kitText("solutions/lab4/allocator.ts");

/** It forgets a back link, so that a block stays listed after it is handed out. */
export const STALE_LINK = edited(EXPLICIT_LIST, [
  "  if (head !== NULL) setPrevious(head, block);\n",
  "",
]);

/** Lab 4's solution, with these statements at the start of `freeBlocks`. */
export const withWalker = (statements: string) => {
  const start = "export function* freeBlocks(): Iterable<Block> {";
  return edited(EXPLICIT_LIST, [start, `${start} ${statements}`]);
};

/** The text of a `.rep` file. */
export const rep = (operations: string[]) =>
  [20000, operations.length, operations.length, 1, ...operations].join("\n");

/** Five blocks of 24 bytes, of which the second and the fourth are freed. */
export const TWO_HOLES = rep(["a 0 24", "a 1 24", "a 2 24", "a 3 24", "a 4 24", "f 1", "f 3"]);
