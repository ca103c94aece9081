import { InputError } from "../../base/input_error.ts";
import { MIB, readLimited } from "../../host/read_file.ts";
import { jsonText } from "../../base/text.ts";
import { findLab, labNames } from "../../catalog/labs.ts";
import scenarioTask from "../../scenario/scenario_task.ts";
import type { Lab } from "../../manifest/lab.ts";
import { assignmentOf } from "../../classroom/assignment.ts";
import { stubsOf } from "../../catalog/stubs.ts";
import { type Course, publicCourse } from "../../classroom/course.ts";
import {
  allocatorName,
  engineFiles,
  type Files,
  labFiles,
  packedName,
  readKitFile,
  textOf,
} from "../handout/kit_files.ts";
import type { Language } from "../../workbench/site_data.ts";
import { ELF_MAGIC, magicOf, packerFor } from "./archives.ts";
import { graderFailure, type GraderJob } from "./job.ts";
import { libraryFiles } from "./libraries.ts";
import { installArguments } from "./platform.ts";
import { type PlatformName, PLATFORMS } from "./platforms.ts";

/** What to build. */
export interface PackageChoice {
  readonly platform: PlatformName;
  readonly lab: Lab;
  readonly language: Language;
  readonly course?: Course;
  /** The platform's time limit, where it is not the usual one. */
  readonly seconds?: number;
  /** The path of a Deno binary to pack. */
  readonly deno?: string;
  /** Its ending chooses the kind of archive. */
  readonly fileName: string;
}

/** An archive, and what the instructor does with it. */
export interface Package {
  readonly bytes: Uint8Array;
  readonly steps: readonly string[];
}

const MAX_DENO_BYTES = 512 * MIB;
const SCRIPTS = ["grade.sh", "install.sh", "run.sh", "setup.sh"];
/** The modules that the grader's processes start from, besides the check task and the lab. */
const ENTRY_POINTS = [
  "main.ts",
  "try_stubs.ts",
  "../../catalog/described_labs.ts",
  "../../sandbox/child.ts",
  "../../toolchain/compile.ts",
];

/** Builds a platform's package for a lab. Throws an `InputError`. */
export async function buildPackage(choice: PackageChoice): Promise<Package> {
  const { lab, course } = choice;
  const platform = PLATFORMS[choice.platform];
  const pack = packerFor(choice.fileName, platform.takesZip ?? false);
  const { seconds = platform.seconds } = choice;
  if (seconds > (platform.mostSeconds ?? seconds)) {
    throw new InputError(`${choice.platform} allows at most ${platform.mostSeconds} seconds`);
  }
  const allocator = allocatorName(lab, choice.language);
  const assignment = assignmentOf(lab, course);
  const deno = choice.deno === undefined ? undefined : readDeno(choice.deno);

  const job: GraderJob = {
    version: 1,
    platform: choice.platform,
    lab: packedName(lab),
    seconds,
    course: publicCourse(course, lab.name),
  };
  const stopped = graderFailure(assignment, "the grader did not start, or was stopped");
  const files = await graderFiles(lab);
  files.set("job.json", jsonText(job));
  files.set("no-result.txt", platform.render(stopped, assignment));
  if (deno) files.set("bin/deno", deno);

  const grader = { assignment, files, allocator, seconds, needsDeno: !deno };
  return { bytes: await pack(await platform.layOut(grader)), steps: platform.steps(grader) };
}

function readDeno(path: string): Uint8Array {
  const bytes = readLimited(path, MAX_DENO_BYTES);
  if (magicOf(bytes) === ELF_MAGIC) return bytes;
  throw new InputError(`${path} is not a program for Linux; --deno takes Deno's binary, unpacked`);
}

/** A kit that grades `lab` with no network, wherever there is a Deno. */
async function graderFiles(lab: Lab): Promise<Files> {
  const entries = ENTRY_POINTS.map((path) => new URL(path, import.meta.url).href);
  const files: Files = new Map([
    ...engineFiles(),
    ...await libraryFiles([...entries, scenarioTask.url, lab.url]),
  ]);
  // In a hand-in of the whole kit, the other labs' names tell their allocators from this one's.
  const others = await Promise.all(labNames().filter((name) => name !== lab.name).map(findLab));
  for (const one of [lab, ...others.filter(({ file }) => !file)]) {
    const allocators = one === lab ? [...stubsOf(lab).keys()] : [];
    for (const [path, content] of labFiles(one, allocators)) files.set(path, content);
  }
  const { imports } = JSON.parse(textOf(readKitFile("deno.json")));
  files.set("deno.json", jsonText({ nodeModulesDir: "manual", lock: false, imports }));
  for (const name of SCRIPTS) {
    const script = textOf(readKitFile(`src/packaging/autograder/scripts/${name}`));
    // A checkout on Windows may have given it line ends that no shell takes.
    files.set(name, script.replaceAll("\r\n", "\n"));
  }
  files.set("install-arguments.txt", `${installArguments(Boolean(lab.c))}\n`);
  return files;
}
