// What a package's setup.sh runs. It ends with status 1 unless every stub loads and is graded.

import { join } from "node:path";
import { stubsOf } from "../../catalog/stubs.ts";
import { writeWhole } from "../../host/write_file.ts";
import { gradeFolder, readJob } from "./job.ts";

const { assignment } = await readJob();
for (const [name, text] of stubsOf(assignment.lab)) {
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
