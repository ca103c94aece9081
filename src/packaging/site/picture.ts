import { isFile, kitPath } from "../../host/paths.ts";
import { readSubmission } from "../../host/read_submission.ts";
import { PAGE_SIZE } from "../../machine/layout.ts";
import type { Lab } from "../../manifest/lab.ts";
import { limitsOf } from "../../manifest/rules.ts";
import { sandboxHost } from "../../sandbox/pool.ts";
import { pack } from "../../viewer/packing.ts";
import { recordView } from "../../viewer/record.ts";
import { withoutSource } from "../../viewer/view_data.ts";
import { parseScratch } from "../../workbench/scratch.ts";

/** A few calls that make a lab's allocator split, reuse and coalesce, as a scratch pad's text. */
export function openingCalls(
  { roles: { allocate, allocateDefaults = [], release, resize } }: Lab,
): string {
  const take = (name: string, size: number): string =>
    `${name} = ${allocate}(${[size, ...allocateDefaults].join(", ")})`;
  const give = (name: string): string => `${release}(${name})`;
  return [
    // An arena that is opened all at once would else dwarf its blocks.
    ...allocateDefaults.length > 0 ? [`limit = ${PAGE_SIZE}`] : [],
    ...[take("a", 24), take("b", 48), take("c", 16), take("d", 24)],
    ...[give("b"), take("e", 16), give("a"), give("e")],
    ...resize ? [`d = ${resize}(d, 64)`] : [],
    `${give("c")}\n`,
  ].join("\n");
}

/** Those calls on the lab's solution, if it has one, with no line or name of its source. */
export async function pictureOf(lab: Lab, calls: string): Promise<string | undefined> {
  const path = kitPath("solutions", lab.name, "allocator.ts");
  if (!isFile(path)) return undefined;
  const data = await recordView(sandboxHost, {
    title: lab.name,
    scenario: parseScratch(calls, lab).scenario,
    setup: { submission: readSubmission(path), limits: limitsOf(lab), modules: [lab.url] },
  });
  return data.failure ? undefined : (await pack(withoutSource(data))).toBase64();
}
