import type { Command } from "commander";
import { findLab, isKitLab } from "../../catalog/labs.ts";
import { ClassRecord } from "../../classroom/class_record.ts";
import { findShards, mergedResults } from "../../classroom/shards.ts";
import { destinationOf, finishClass, type OutputFlags, withOutputFlags } from "../class_output.ts";
import { withExamples } from "../flags.ts";
import { fromUser } from "../user_paths.ts";

/** Adds `merge`. */
export default function register(program: Command): void {
  const command = withOutputFlags(program.command("merge"))
    .description("join the results of grade --shard into those of the whole class")
    .argument("<folders...>", "the shards' folders, or the folder that holds them")
    .action(run);
  withExamples(command, {
    "merge part1 part2 --out grades": "join two shards",
    "merge shards --gradebook canvas.csv": "join all in shards/, and fill in a gradebook",
  });
}

async function run(paths: string[], flags: OutputFlags): Promise<void> {
  const shards = findShards(paths.map(fromUser));
  const { students, notes: _, ...head } = mergedResults(shards);
  // Only its stubs are wanted, and a lab that was read from a YAML file has none.
  const lab = isKitLab(head.lab) ? await findLab(head.lab) : undefined;
  const destination = await destinationOf(
    flags,
    head,
    lab,
    shards.map(({ folder }) => folder.path),
  );
  const record = new ClassRecord({ ...destination, head, students });
  for (const { folder, results } of shards) {
    for (const row of results.students) record.add(folder.readStudent(row), folder.readSource(row));
  }
  await finishClass(record, destination, shards[0].results.notes);
}
