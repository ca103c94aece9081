import assert from "node:assert/strict";
import { findLab } from "../../mod.ts";
import { kitText } from "./cli.ts";

/** The last TypeScript example of a Markdown file of the kit. */
export const lastExample = (path: string) =>
  [...kitText(path).matchAll(/```ts\n(.*?)```/gs)].at(-1)![1];

/** In a table of steps, `/best` stands for every name that ends so, and `merge-…` for those that start so. */
const isNamed = (name: string, named: string) =>
  named.startsWith("/")
    ? name.endsWith(named)
    : named.endsWith("…")
    ? name.startsWith(named.slice(0, -1))
    : name === named;

/** Asserts that each row of an assignment's steps has the points of the checks that it names. */
export const assertStepsAddUp = async (labName: string) => {
  const { checks } = await findLab(labName);
  const rows = kitText(`labs/${labName}/README.md`).split("## Steps")[1].split("\n## ")[0]
    .split("\n").filter((line) => /^\| \d+ /.test(line)).map((line) => line.split("|"));
  const done = new Set<string>();
  for (const [, step, , green, points] of rows) {
    const names = [...green.matchAll(/`(.+?)`/g)].map(([, name]) => name);
    const turned = checks.filter(({ name }) =>
      !done.has(name) && (green.includes("all the rest") ||
        names.some((named) => isNamed(name, named)))
    );
    for (const { name } of turned) done.add(name);
    assert.equal(turned.reduce((sum, { points }) => sum + points, 0), Number(points), step);
    const early = turned.filter(({ needs = [] }) => needs.some((need) => !done.has(need)));
    assert.deepEqual(early.map(({ name }) => name), [], `step ${step} waits for a later one`);
  }
  assert.equal(done.size, checks.length);
};
