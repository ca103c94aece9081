import { compareText } from "../../base/text.ts";
import { fingerprintsOf, type SourceTexts } from "./fingerprints.ts";

/** One hand-in's source. */
export interface Work {
  readonly id: string;
  readonly files: SourceTexts;
  /** Set for an earlier term's, which is compared with this term's alone. */
  readonly isEarlier?: boolean;
}

/** Two hand-ins that have code in common. */
export interface SimilarPair {
  readonly first: Work;
  readonly second: Work;
  /** The share of their own code that is in both, from 0 to 100. */
  readonly similarity: number;
  /** The hashes of the fingerprints that count, and that both have. */
  shared(): Set<number>;
}

/** Below this, a pair is not listed. */
export const LISTED_FROM = 40;
/** Code in this many hand-ins is never taken for common, however small the class. */
const NEVER_COMMON = 5;
/** With fewer fingerprints of its own, about five lines, a hand-in could match by chance. */
const LEAST_OWN = 20;
/** Bounds the list where a large group shares one source. */
const PAIRS_PER_HAND_IN = 20;

/**
 * The pairs of hand-ins that are alike, most alike first. Code of the stubs, and code that most of
 * the class has, counts for nothing. Other code counts for less the more hand-ins have it.
 */
export function similarPairs(
  handIns: readonly Work[],
  stubs: SourceTexts,
  listedFrom: number = LISTED_FROM,
): SimilarPair[] {
  const works = handIns.toSorted((a, b) =>
    Number(a.isEarlier ?? false) - Number(b.isEarlier ?? false) || compareText(a.id, b.id)
  );
  const given = new Set(fingerprintsOf(stubs, true).map(({ hash }) => hash));
  const hashes = works.map(({ files }) =>
    [...new Set(fingerprintsOf(files).map(({ hash }) => hash))].filter((hash) => !given.has(hash))
  );
  const holders = new Map<number, number[]>();
  hashes.forEach((own, index) => {
    for (const hash of own) holders.get(hash)?.push(index) ?? holders.set(hash, [index]);
  });
  const weightOf = (hash: number): number => {
    const { length } = holders.get(hash)!;
    if (length > Math.max(works.length / 2, NEVER_COMMON)) return 0;
    return Math.log(1 + works.length / Math.max(length, 2));
  };
  const own = hashes.map((all) => all.filter(weightOf));
  const totals = own.map((all) => all.reduce((sum, hash) => sum + weightOf(hash), 0));

  return works.flatMap((first, index) => {
    if (first.isEarlier || own[index].length < LEAST_OWN) return [];
    const inBoth = new Float64Array(works.length);
    for (const hash of own[index]) {
      const weight = weightOf(hash);
      for (const other of holders.get(hash)!) inBoth[other] += weight;
    }
    const pairs: SimilarPair[] = [];
    for (let other = index + 1; other < works.length; other++) {
      // Against the smaller of the two, so that padding a copy does not hide it.
      const similarity = Math.round(100 * inBoth[other] / Math.min(totals[index], totals[other]));
      if (own[other].length < LEAST_OWN || similarity < listedFrom) continue;
      const shared = (): Set<number> => new Set(own[index]).intersection(new Set(own[other]));
      pairs.push({ first, second: works[other], similarity, shared });
    }
    return pairs.sort(mostAlikeFirst).slice(0, PAIRS_PER_HAND_IN);
  }).sort(mostAlikeFirst);
}

function mostAlikeFirst(a: SimilarPair, b: SimilarPair): number {
  return b.similarity - a.similarity;
}
