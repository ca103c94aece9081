// What a package's grade.sh runs: main.ts HAND_IN_FOLDER RESULT_FILE

import { writeWhole } from "../../host/write_file.ts";
import { gradeFolder, readJob } from "./job.ts";
import { PLATFORMS } from "./platforms.ts";

/** The rest of the platform's time is for starting, and for writing the result. */
const SHARE_OF_TIME = 0.8;

const [folder, resultPath] = Deno.args;
const { job, assignment } = await readJob();
const deadline = AbortSignal.timeout(job.seconds * SHARE_OF_TIME * 1000);
const grade = await gradeFolder(assignment, folder, deadline);
writeWhole(resultPath, PLATFORMS[job.platform].render(grade, assignment));
