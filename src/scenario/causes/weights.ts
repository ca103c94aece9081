// What each sign counts for, as the logarithm of a ratio of odds. Both tables are conditional logit
// models, fitted by maximum likelihood with a ridge penalty and rounded. Their data are the slips in
// the allocators that `deno task causes` tunes on, in six more model-written designs, and in five
// public files in C. Dropped calls count for a third. Changed operators and constants teach the second
// table when to name no line. The held-out designs are not among the data.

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
  isRepair: 4.7,
  hasTwin: 1.4,
  followsSibling: 0.9,
  followsRead: 0.8,
  precedesSibling: 0.7,
  endsBlock: 0.5,
  sharesBefore: 0.5,
  usesLatestLocal: 0.5,
  isUpdate: 0.5,
  isWaiting: 0.4,
  callCost: 0.3,
  updatesEmpty: 0.3,
  usesUnread: 0.3,
  updatesTested: 0.2,
  isCall: -0.2,
  stops: -0.2,
  doubt: -0.2,
  isCramped: -0.3,
  splits: -0.3,
  usesFresh: -0.4,
  repeats: -0.5,
  unreached: -0.6,
  complaints: -0.6,
  isUndone: -0.7,
  cost: -0.7,
  followsGrowth: -0.7,
  isLast: -0.8,
  copiesFlag: -0.9,
  undoes: -0.9,
  failedChecks: -1,
  usesGrowth: -1,
  failsChecks: -1,
  isIdle: -1.1,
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
