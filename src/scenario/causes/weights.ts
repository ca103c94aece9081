// What each sign counts for, as the logarithm of a ratio of odds. Both tables are conditional logit
// models, fitted by maximum likelihood with a penalty on large weights, and rounded. Their data are
// the slips in the allocators that `deno task causes` tunes on, in five public files in C, and in more
// model-written designs: six for the first table and forty for the second. Dropped calls count for a
// third. Changed operators and constants teach the second table when to name no line. The held-out
// designs are not among the data.

/** The signs of a point, before any repair is tried. See `suspects.ts`. */
export const POINT_WEIGHTS = {
  inAllFailing: 2,
  locals: 2,
  hasUnread: 1.3,
  isBesideJunk: 1.1,
  hasWaiting: 1,
  endsBlock: 0.9,
  isInWriter: 0.9,
  inFailing: 0.9,
  reproCalls: 0.8,
  hasJunkAtHand: 0.8,
  usesLastVariable: 0.8,
  precedesWrites: 0.4,
  precedesSet: -0.5,
  isAfterJunk: -0.5,
  followsGrowth: -0.6,
  followsSet: -0.6,
  isLast: -0.6,
  endsLoop: -0.7,
  failingCalls: -0.8,
  size: -0.9,
  isInLoop: -1,
  delay: -1.4,
  isCramped: -2.9,
  inVariants: -3.2,
  onlyInLastCall: -3.3,
};

/** The signs of a repair that mends the repro. See `signs.ts`. */
export const REPAIR_WEIGHTS = {
  isRepair: 1.8,
  precedesSibling: 1,
  fillsBlank: 0.9,
  precedesHigher: 0.8,
  usesLocals: 0.8,
  followsLower: 0.7,
  updatesTested: 0.7,
  isMeantToChange: 0.7,
  sharesBefore: 0.6,
  isLocal: 0.6,
  followsRead: 0.5,
  isOwnVariable: 0.5,
  hasTwin: 0.5,
  usesLatestLocal: 0.4,
  usesUnread: 0.3,
  isWaiting: 0.2,
  isLast: -0.2,
  repeats: -0.2,
  unreached: -0.2,
  doubt: -0.3,
  leaks: -0.3,
  followsWrite: -0.3,
  rivalPoints: -0.3,
  complaints: -0.3,
  isCramped: -0.3,
  updatesEmpty: -0.3,
  stops: -0.3,
  extraCost: -0.3,
  isFirstWrite: -0.4,
  followsVariable: -0.4,
  failedChecks: -0.6,
  usesFresh: -0.6,
  isOverwritten: -0.7,
  isIdle: -0.8,
  usesGrowth: -0.8,
  failsChecks: -1,
  isOutdone: -1,
  undoes: -1.1,
  isUndone: -1.1,
  skips: -1.5,
};

/** The strength of each sign in a table. */
export type Signs<Weights> = Record<keyof Weights, number | boolean>;

/** The logarithm of the odds. */
export function scoreOf<Name extends string>(
  weights: Readonly<Record<Name, number>>,
  signs: Partial<Record<Name, number | boolean>>,
): number {
  return (Object.keys(signs) as Name[])
    .reduce((sum, name) => sum + weights[name] * Number(signs[name]), 0);
}
