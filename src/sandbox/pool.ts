import { Pool } from "../pool/pool.ts";
import type { Host } from "../scenario/task.ts";
import { openingFor } from "./opening.ts";
import { processFor } from "./spares.ts";

/** Runs submissions in child processes that have no permissions. */
export const sandboxHost: Host = {
  open: ({ url, tuning, usesReplayer }, { submission, limits, modules }, jobs) =>
    new Pool(
      () => processFor({ task: url, modules, entry: submission.entry, tuning }),
      () => openingFor({ submission, limits, labUrl: modules[0], timed: usesReplayer }),
      jobs,
    ),
};
