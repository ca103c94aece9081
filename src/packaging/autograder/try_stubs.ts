// What a package's setup.sh runs. It ends with status 1 unless every stub loads and is graded.

import { join } from "node:path";
import { stubsOf } from "../../catalog/stubs.ts";
import { writeWhole } from "../../host/write_file.ts";
import { gradeFolder, readJob } from "./job.ts";

const { assignment } = await readJob();
const { lab } = assignment;
// A lab that a course described has no stubs. A file that only refuses tries the compiler as well.
const empty = lab.c
  ? `void *${lab.c.functions[lab.roles.allocate]}(unsigned long n) { return 0; }`
  : `export function ${lab.roles.allocate}() { return 0; }`;
for (const [name, text] of lab.file ? [[lab.file, empty]] : stubsOf(lab)) {
  const folder = Deno.makeTempDirSync();
  writeWhole(join(folder, name), text);
  const { status, notes } = await gradeFolder(assignment, folder, new AbortController().signal);
  Deno.removeSync(folder, { recursive: true });
  if (status === "graded") console.log(`heaplab grades ${name}`);
  else {
    console.error(`heaplab cannot grade ${name}: ${[status, ...notes].join("; ")}`);
    Deno.exitCode = 1;
  }
}
