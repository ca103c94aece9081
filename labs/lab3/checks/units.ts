/** The bytes in a unit, which is also the size of a header. */
export const UNIT = 16;

/** The value of the option `strategy`, by name. */
export const STRATEGIES = { first: 1, best: 2, worst: 3, quick: 4 } as const;

/** The name of a strategy. */
export type Strategy = keyof typeof STRATEGIES;

/** The largest request that a block of `units` units serves. */
export const payloadIn = (units: number): number => (units - 1) * UNIT;

/** The units of each block of quick list `list`. */
export const quickUnits = (list: number): number => 2 * 2 ** list;

/** The strategies as a report shows them. */
export const FIT_LABELS: Readonly<Record<Strategy, string>> = {
  first: "First fit",
  best: "Best fit",
  worst: "Worst fit",
  quick: "Quick fit",
};
