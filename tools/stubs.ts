// Records the stubs of the named labs, or of all, as they stand: deno task stubs [LAB…]

import { findLab, labNames } from "../src/catalog/labs.ts";
import { STUB_RECORD, stubRecord, stubsOf } from "../src/catalog/stubs.ts";
import { kitPath } from "../src/host/paths.ts";
import { writeWhole } from "../src/host/write_file.ts";

for (const lab of await Promise.all((Deno.args.length ? Deno.args : labNames()).map(findLab))) {
  const names = new Set(["allocator.ts", ...stubsOf(lab).keys()]);
  const stubs = new Map(
    [...names].map((name) => [name, Deno.readTextFileSync(kitPath("labs", lab.name, name))]),
  );
  writeWhole(kitPath("labs", lab.name, STUB_RECORD), stubRecord(stubs));
  console.log(`Recorded the stubs of ${lab.name}: ${[...names].join(", ")}`);
}
