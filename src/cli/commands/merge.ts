import type { Command } from "commander";
import { InputError } from "../../base/input_error.ts";
import { findShards, mergedResults } from "../../classroom/shards.ts";
import { ClassOutput, type OutputFlags, outputPath, withOutputFlags } from "../class_output.ts";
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

function run(paths: string[], flags: OutputFlags): void {
  const shards = findShards(paths.map(fromUser));
  const results = mergedResults(shards);
  if (shards.some(({ folder }) => folder.path === outputPath(results.lab, flags))) {
    throw new InputError("--out must not be the folder of one of the shards");
  }
  const output = new ClassOutput(flags, results, results.students);
  for (const { folder, results } of shards) {
    for (const { slug } of results.students) output.add(folder.readStudent(slug));
  }
  output.finish(results);
}
