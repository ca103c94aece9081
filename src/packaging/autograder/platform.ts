import type { Assignment } from "../../classroom/assignment.ts";
import type { Grade } from "../../classroom/grade_hand_in.ts";
import type { Files } from "../handout/kit_files.ts";

/** What a package is built around. */
export interface Grader {
  readonly assignment: Assignment;
  /** The folder that grades: grade.sh, install.sh, the kit and its libraries. */
  readonly files: Files;
  /** The name of the file that students hand in. */
  readonly allocator: string;
  /** The platform's time limit. */
  readonly seconds: number;
  /** Whether the platform's image must bring Deno. */
  readonly needsDeno: boolean;
}

/** A grading platform: its layout, and its format of results. */
export interface Platform {
  /** Its time limit, unless the instructor sets another. */
  readonly seconds: number;
  /** The greatest time limit that it allows. */
  readonly mostSeconds?: number;
  /** Whether it takes the package itself, which must then be a zip. */
  readonly takesZip?: boolean;
  /** The files of its package. */
  layOut(grader: Grader): Files | Promise<Files>;
  /** What the instructor does with the package. */
  steps(grader: Grader): string[];
  /** The text of its result. */
  render(grade: Grade, assignment: Assignment): string;
}

/** `files`, moved into a folder. */
export function inFolder(folder: string, files: Files): Files {
  return new Map(files.entries().map(([path, content]) => [`${folder}/${path}`, content]));
}

/** What install.sh is told: the version of Deno that built the package, and whether to add clang. */
export function installArguments(withClang: boolean): string {
  return `${Deno.version.deno}${withClang ? " --with-clang" : ""}`;
}

/** A Dockerfile that adds what the grader needs to `base`. install.sh lies at `script`. */
export function dockerfile(base: string, script: string): string {
  return `# Holds neither the kit nor the seed, so it may be public and serve every lab.
ARG BASE=${base}
FROM \${BASE}
COPY ${script} /tmp/install.sh
RUN sh /tmp/install.sh ${installArguments(true)}
`;
}
