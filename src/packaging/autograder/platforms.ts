import { autolab } from "./autolab.ts";
import { gradescope } from "./gradescope.ts";
import type { Platform } from "./platform.ts";
import { prairielearn } from "./prairielearn.ts";

/** The name of a platform on the command line. */
export type PlatformName = "gradescope" | "autolab" | "prairielearn";

/** The platforms that packages can be built for. */
export const PLATFORMS: Readonly<Record<PlatformName, Platform>> = {
  gradescope,
  autolab,
  prairielearn,
};
