// From a lab's YAML file, and a folder of traces, to a lab like any other.

import { createHash } from "node:crypto";
import { dirname, join, relative, resolve } from "node:path";
import { parseDocument } from "yaml";
import { InputError } from "../base/input_error.ts";
import { clip, decodeText } from "../base/text.ts";
import { urlFor } from "../checks/course/from_url.ts";
import { manifestOf, resizes } from "../checks/course/manifest.ts";
import { isFile } from "../host/paths.ts";
import { MIB, readLimited } from "../host/read_file.ts";
import type { Lab } from "../manifest/lab.ts";
import { labOf } from "../manifest/rules.ts";
import { OversizedTrace } from "../traces/parse_rep.ts";
import { demandOf, type TraceFile } from "../traces/trace_file.ts";
import { type LabFile, parseLabFile } from "./lab_file.ts";
import { readTrace, tracePaths } from "./read_trace.ts";

/** Where a lab is described. */
export interface LabSource {
  readonly name: string;
  readonly path: string;
  /** What messages call the file. */
  readonly shown: string;
  readonly milestone?: string;
  /** The folder of its traces, in place of the one that the file names. */
  readonly traces?: string;
  /** A preset cannot know which of its traces a course has kept. */
  readonly isPreset?: boolean;
}

/** A lab's files as a handout or an autograder holds them, and what it is called there. */
export interface PackedLab {
  readonly name: string;
  /** By their paths in the kit. */
  readonly files: ReadonlyMap<string, Uint8Array>;
}

/** A lab that was read from a YAML file. */
export interface DescribedLab extends Lab {
  readonly source: LabSource;
  pack(): PackedLab;
}

/** A trace, and its path in the folder of traces, with slashes. */
type CourseTrace = TraceFile & { readonly file: string };

const STAND_INS = "The kit's seeded traces stand in for the course's, so the course's own score " +
  "will differ. Give its traces with --traces DIR.";
const MAX_TRACES = 200;

/** Reads a lab and its traces. Throws an `InputError`. */
export function readDescribedLab(source: LabSource): DescribedLab {
  const text = decodeText(readLimited(source.path, MIB / 16, source.shown));
  const file = parseLabFile(text, source.shown, source.milestone);
  const beside = (path?: string): string | undefined => path && resolve(dirname(source.path), path);
  const folder = source.traces ?? beside(file.traceFolder);
  const notes = folder ? [] : [STAND_INS];
  const traces = folder === undefined ? undefined : readTraces(folder, file, source, notes);
  const description = {
    ...file.description,
    traces: traces?.map((one) => ({ name: one.name, weight: one.weight, resizes: resizes(one) })),
  };

  // With the digest, two labs that have one URL give the same grades.
  const digest = createHash("sha256");
  for (const { operations, slots, sizes } of traces ?? []) {
    for (const column of [operations, slots, sizes]) digest.update(column);
  }
  const url = urlFor(description, digest.digest("hex"));

  const manifest = manifestOf(description, new Map(traces?.map((one) => [one.name, one])));
  return {
    ...labOf(manifest, source.name, url),
    ...(notes.length > 0 && { notes }),
    solution: beside(file.solution),
    source,
    pack: () => pack(text, source, folder, traces),
  };
}

function readTraces(
  folder: string,
  lab: LabFile,
  source: LabSource,
  notes: string[],
): CourseTrace[] {
  const { description: { heapBytes, functions, optional, score }, traces: listed = {} } = lab;
  const note = (files: readonly string[], why: string): void => {
    if (files.length > 0) notes.push(`Not graded, ${why}: ${clip(files.join(", "), 300)}.`);
  };
  const there = tracePaths(folder).map((path) => relative(folder, path).replaceAll("\\", "/"));
  if (isFile(folder)) throw new InputError(`${folder} is a file; name the folder that holds it`);
  const absent = Object.keys(listed).filter((file) => !there.includes(file));
  if (absent.length > 0 && !source.isPreset) {
    throw lab.refusalAt(
      ["traces", absent[0]],
      `is not in ${folder}; add it, or take this line out`,
    );
  }
  let files = Object.keys(listed).filter((file) => there.includes(file));
  if (files.length > 0) note(absent, "since the folder lacks them");
  else {
    files = there;
    if (absent.length > 0) {
      notes.push("The folder has none of the usual traces, so all of its own count.");
    }
  }
  if (files.length > MAX_TRACES) {
    throw new InputError(`${folder} has over ${MAX_TRACES} traces; list some under "traces:"`);
  }

  const oversized: string[] = [];
  const resizing: string[] = [];
  const traces = files.flatMap((file): CourseTrace[] => {
    const trace = unlessOversized(() => readTrace(join(folder, file)));
    if (!trace || demandOf(trace).peakBytes > heapBytes) oversized.push(file);
    else if (!functions.realloc && resizes(trace)) resizing.push(file);
    else {
      const weight = listed[file] ?? "header";
      const stem = file.replace(/\.\w+$/, "");
      const name = files.some((other) => other !== file && other.startsWith(`${stem}.`))
        ? file
        : stem;
      return [{ ...trace, file, name, weight: weight === "header" ? trace.weight : weight }];
    }
    return [];
  });
  note(oversized, "since they need more than the heap holds");
  note(resizing, "since this lab has no realloc");

  const scored = traces.filter((trace) => !optional.includes("realloc") || !resizes(trace));
  if (scored.length === 0) {
    throw new InputError(`${folder} has no trace to score. ${notes.join(" ")}`);
  }
  for (
    const [aspect, { points }] of [["utilization", score.utilization], [
      "speed",
      score.work,
    ]] as const
  ) {
    if (points > 0 && !scored.some(({ weight }) => weight === "both" || weight === aspect)) {
      throw new InputError(
        `No trace in ${folder} has a weight that counts for ${aspect}; add one, or give weights ` +
          `under "traces:" in a copy of ${source.shown}`,
      );
    }
  }
  return traces;
}

function unlessOversized(read: () => TraceFile): TraceFile | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof OversizedTrace) return undefined;
    throw error;
  }
}

/** The file as it was written, but with the traces beside it, and with no word of a solution. */
function pack(
  text: string,
  { name, milestone }: LabSource,
  folder?: string,
  traces?: readonly CourseTrace[],
): PackedLab {
  const files = new Map<string, Uint8Array>();
  const document = parseDocument(text);
  document.delete("solution");
  if (traces) {
    document.set("traceFolder", "traces");
    const weights = Object.fromEntries(traces.map(({ file, weight }) => [file, weight]));
    const staged = ["milestones", milestone, "traces"];
    document.setIn(milestone && document.hasIn(staged) ? staged : ["traces"], weights);
    for (const { file } of traces) {
      files.set(`labs/${name}/traces/${file}`, Deno.readFileSync(join(folder!, file)));
    }
  }
  files.set(`labs/${name}/lab.yaml`, new TextEncoder().encode(String(document)));
  return { name: milestone ? `${name}@${milestone}` : name, files };
}
