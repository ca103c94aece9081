import { createHash, type Hash } from "node:crypto";
import { join } from "node:path";
import { isFile, kitPath } from "../host/paths.ts";
import { namesIn } from "../host/read_file.ts";
import { writeWhole } from "../host/write_file.ts";
import type { Submission } from "../languages/submission.ts";
import type { Assignment } from "./assignment.ts";
import type { Marks } from "./grade_hand_in.ts";

// Neither the text of an assignment nor the file that the instructor tries things in is graded.
const INERT = /^\.|^allocator\.|\.(md|c|stub|bak)$/;

/** A hash of all that a course chooses for the checks. */
export function rulesHash({ lab, seed, options, checks }: Assignment): string {
  // A lab from a YAML file has its description, and a digest of its traces, in its URL.
  const description = new URL(lab.url).hash;
  const points = checks.map(({ name, points }) => [name, points]);
  return createHash("sha256").update(
    JSON.stringify([
      lab.name,
      description,
      seed,
      options,
      points,
      lab.bits,
      lab.defines,
      lab.alignment,
    ]),
  ).digest(
    "hex",
  );
}

/** A hash of all that decides a grade but the submission: the rules, the lab and the kit's code. */
export function fingerprintOf(assignment: Assignment): string {
  const { lab, limits } = assignment;
  const hash = createHash("sha256").update(JSON.stringify([rulesHash(assignment), limits]));
  for (const path of [["mod.ts"], ["deno.lock"], ["src"], ["traces"], ["labs", lab.name]]) {
    addPath(hash, path);
  }
  return hash.digest("hex");
}

function addPath(hash: Hash, segments: readonly string[]): void {
  const path = kitPath(...segments);
  if (isFile(path)) hash.update(`\0${segments.join("/")}\0`).update(Deno.readFileSync(path));
  for (const name of namesIn(path)) {
    if (segments[0] !== "labs" || !INERT.test(name)) addPath(hash, [...segments, name]);
  }
}

/** The marks of earlier runs, a file each, named for a hash of everything that they depend on. */
export class MarksCache {
  readonly #folder: string;
  readonly #fingerprint: string;

  constructor(folder: string, fingerprint: string) {
    this.#folder = folder;
    this.#fingerprint = fingerprint;
  }

  /** The marks of this very submission, unless there are none, or their file was damaged. */
  get(submission: Submission): Marks | undefined {
    try {
      const { schema, marks } = JSON.parse(Deno.readTextFileSync(this.#pathOf(submission)));
      return schema === 1 && marks.checks.length > 0 ? marks : undefined;
    } catch {
      return undefined;
    }
  }

  /** Throws an `InputError` if the file cannot be written. */
  set(submission: Submission, marks: Marks): void {
    writeWhole(this.#pathOf(submission), JSON.stringify({ schema: 1, marks }));
  }

  #pathOf({ entry, files }: Submission): string {
    const hash = createHash("sha256").update(JSON.stringify([this.#fingerprint, entry, files]));
    return join(this.#folder, `${hash.digest("hex").slice(0, 32)}.json`);
  }
}
