import * as v from "valibot";
import { parse } from "yaml";
import { InputError } from "../../base/input_error.ts";
import { type FileItem, type Item, Unreadable } from "../files/item.ts";
import { type Upload, uploadsIn } from "../hand_in.ts";
import { parseMoment } from "../moment.ts";
import type { Attempt, ExportReading } from "./attempt.ts";

const METADATA = "submission_metadata.yml";
const FOLDER = /^submission_(\d+)$/;
const LONGEST_LINE = 2000;
const MOST_LINES = 500;

const text = v.fallback(v.pipe(v.string(), v.trim()), "");
const FACTS = v.object({
  ":submitters": v.array(v.object({ ":name": text, ":sid": text, ":email": text })),
  ":created_at": text,
});

/** What the metadata says of one submission. */
interface Entry {
  /** The YAML of its submitters and its time. */
  readonly lines: string[];
  earlier: number;
}

/** Reads Gradescope's folders. Each member of a group gets the group's hand-in. */
export async function readGradescope(items: readonly Item[]): Promise<ExportReading> {
  const metadata = items.find(({ name }) => name === METADATA);
  const entries = metadata?.kind === "file" ? await skim(metadata) : new Map<string, Entry>();
  const folders = new Map(items.filter(({ name }) => FOLDER.test(name)).map((it) => [it.name, it]));
  const attempts = [...new Set([...entries.keys(), ...folders.keys()])].flatMap((name) => {
    const folder = folders.get(name);
    return attemptsOf(name, entries.get(name), () => folder ? uploadsIn(folder) : []);
  });
  const strays = items.filter((item) => item !== metadata && !folders.has(item.name));
  return { attempts, strays };
}

function attemptsOf(folder: string, entry: Entry | undefined, uploads: () => Upload[]): Attempt[] {
  const facts = entry && factsIn(entry);
  const platform = "Gradescope";
  const number = FOLDER.exec(folder)![1];
  if (!facts?.[":submitters"].length) {
    return [{ key: folder, student: folder, id: number, provenance: { platform }, uploads }];
  }
  const time = parseMoment(facts[":created_at"]);
  return facts[":submitters"].map(({ ":name": name, ":sid": sid, ":email": email }) => ({
    key: sid || email ? `${sid} ${email}` : `${folder} ${name}`,
    student: name.normalize() || email || folder,
    id: sid || email || number,
    provenance: { platform, aliases: [sid, email].filter(Boolean), team: folder, time },
    earlier: entry!.earlier,
    uploads,
  }));
}

function factsIn({ lines }: Entry): v.InferOutput<typeof FACTS> | undefined {
  try {
    // The failsafe schema keeps an id such as 007 as text.
    return v.parse(FACTS, parse(lines.join("\n"), { schema: "failsafe", logLevel: "error" }));
  } catch {
    // The row is then named for its folder.
    return undefined;
  }
}

/**
 * The file holds every result of every attempt, which for a large class is too much to parse. So
 * this goes by indentation, and keeps only the lines that say who and when.
 */
async function skim(metadata: FileItem): Promise<Map<string, Entry>> {
  const entries = new Map<string, Entry>();
  let entry: Entry | undefined;
  let field = "";
  let fieldIndent = 0;
  let historyIndent = 0;
  await forEachLine(metadata, (line) => {
    const indent = line.search(/\S/);
    // A slice of a string keeps all of that string alive, so what is kept is cloned.
    if (indent === 0) {
      const name = /^["']?(submission_\d+)["']?:/.exec(line)?.[1];
      entry = name ? { lines: [], earlier: 0 } : undefined;
      if (name) entries.set(structuredClone(name), entry!);
      fieldIndent = historyIndent = 0;
    } else if (entry && indent > 0) {
      fieldIndent ||= indent;
      const isListItem = line.startsWith("-", indent);
      if (indent === fieldIndent && !isListItem) field = /:\w+/.exec(line)?.[0] ?? "";
      if (field in FACTS.entries && entry.lines.length < MOST_LINES) {
        entry.lines.push(structuredClone(line));
      }
      if (field === ":history" && isListItem && (historyIndent ||= indent) === indent) {
        entry.earlier++;
      }
    }
  });
  return entries;
}

async function forEachLine(file: FileItem, take: (line: string) => void): Promise<void> {
  const decoder = new TextDecoder();
  let rest = "";
  try {
    await file.copyTo((chunk) => {
      const lines = (rest + decoder.decode(chunk, { stream: true })).split(/[\r\n]/);
      rest = lines.pop()!.slice(0, LONGEST_LINE);
      for (const line of lines) take(line.slice(0, LONGEST_LINE));
    });
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    throw new InputError(`${METADATA} ${error.message}; download the export again`);
  }
  take(rest);
}
