import { csvOf } from "../results/class_results.ts";
import type { SourceTexts } from "./fingerprints.ts";
import { similarPage } from "./page.ts";
import { similarPairs, type Work } from "./pairs.ts";

/** What a comparison of a class leaves for its staff. */
export interface SimilarFiles {
  /** The text of similar.csv and of similar.html, by those names. */
  readonly files: Readonly<Record<string, string>>;
  /** How many pairs they list. */
  readonly pairs: number;
}

/** Compares a lab's hand-ins with one another. `stubs` is what every student was given. */
export function similarFiles(
  title: string,
  works: readonly Work[],
  stubs: SourceTexts,
): SimilarFiles {
  const pairs = similarPairs(works, stubs);
  const rows = pairs.map(({ first, second, similarity }) => [first.id, second.id, similarity]);
  const csv = csvOf([["first", "second", "similarity"], ...rows]);
  return {
    files: { "similar.csv": csv, "similar.html": similarPage(title, pairs) },
    pairs: pairs.length,
  };
}
