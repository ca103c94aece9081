import { join } from "node:path";
import { InputError } from "../base/input_error.ts";
import { namesIn } from "../host/read_file.ts";
import type { ClassResults, Shard } from "./results/class_results.ts";
import { ResultsFolder } from "./results/results_folder.ts";
import type { Row } from "./student_grade.ts";

/** A folder in which a shard has finished. */
export interface FinishedShard extends Shard {
  readonly folder: ResultsFolder;
  readonly results: ClassResults;
}

/** A shard's share of a class. Students are dealt out in turn, like cards. */
export function shareOf<Item>(items: readonly Item[], { index, count }: Shard): Item[] {
  return items.filter((_, position) => position % count === index - 1);
}

/**
 * The shards in these folders, or directly inside them, in order. Throws an `InputError` unless
 * they are exactly the shards of one run.
 */
export function findShards(paths: readonly string[]): FinishedShard[] {
  const shards = [...new Set(paths)].flatMap((path): FinishedShard[] => {
    const here = shardAt(path);
    const found = here ? [here] : namesIn(path).flatMap((name) => shardAt(join(path, name)) ?? []);
    if (found.length > 0) return found;
    throw new InputError(`${path} holds no finished shard; run "grade --shard I/N" into it first`);
  }).sort((a, b) => a.index - b.index);

  const [first] = shards;
  shards.forEach(({ folder, results, index, count }, position) => {
    if (results.fingerprint !== first.results.fingerprint || count !== first.count) {
      throw new InputError(
        `${folder.path} and ${first.folder.path} are not of one run: their class, lab, course ` +
          "file, flags, kit or number of shards differ",
      );
    }
    if (shards[position - 1]?.index === index) {
      throw new InputError(`Shard ${index}/${count} is there twice; leave out ${folder.path}`);
    }
  });
  if (shards.length < first.count) {
    const gap = shards.findIndex(({ index }, position) => index !== position + 1);
    const missing = `${1 + (gap < 0 ? shards.length : gap)}/${first.count}`;
    throw new InputError(
      `Only ${shards.length} of ${first.count} shards have finished; run --shard ${missing}`,
    );
  }
  return shards;
}

function shardAt(path: string): FinishedShard | undefined {
  const folder = new ResultsFolder(path);
  const results = folder.readClass();
  return results?.shard && { ...results.shard, folder, results };
}

/** The results that one run over the whole class would have given. */
export function mergedResults(shards: readonly FinishedShard[]): ClassResults {
  const students: Row[] = [];
  for (const { folder, results, index, count } of shards) {
    results.students.forEach((row, turn) => {
      const { score, status } = folder.readStudent(row);
      if (score !== row.score || status !== row.status) {
        throw new InputError(`${folder.path} was interrupted or edited; grade that shard again`);
      }
      students[turn * count + index - 1] = row;
    });
  }
  return { ...shards[0].results, shard: undefined, students: students.filter(Boolean) };
}
