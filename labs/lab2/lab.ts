import { type Behaviour, type Check, grouped, type LabManifest, standardChecks } from "heaplab";
import { type Configuration, CONFIGURATIONS } from "./checks/configurations.ts";
import {
  coalescing,
  emptyList,
  hole,
  merging,
  noLeak,
  stats,
  statsAfterFailure,
} from "./checks/freeing.ts";
import { gaps, pageMultiples, print, units, wholePage } from "./checks/growing.ts";
import * as shared from "./checks/robustness.ts";
import { bestChoice, firstChoice, rover, spreads } from "./checks/searching.ts";

const [FIRST, BEST, FIRST_MERGE, BEST_MERGE] = CONFIGURATIONS;

type Row = readonly [behaviour: Behaviour, points: number];

/**
 * Checks named `behaviour/configuration`. In a behaviour's `after`, a name that ends in `/` is of
 * the same configuration. Each also comes after the same behaviour in earlier configurations.
 */
function under({ name: suffix, group, needs, options }: Configuration, rows: Row[]): Check[] {
  return rows.map(([behaviour, points]) => {
    const name = `${behaviour.name}/${suffix}`;
    const earlier = CONFIGURATIONS.map((other) => `${behaviour.name}/${other.name}`);
    const own = behaviour.after?.map((other) => other.endsWith("/") ? other + suffix : other) ?? [];
    return {
      ...behaviour,
      name,
      group,
      points,
      options,
      needs: needs.filter((need) => need !== name),
      after: [behaviour.name, ...earlier, ...own],
    };
  });
}

/** Checks under their own names, with next fit and no coalescing. */
function general(group: string, rows: Row[]): Check[] {
  return under({ ...FIRST, group }, rows)
    .map((check, index) => ({ ...check, name: rows[index][0].name }));
}

const onePointEach = (...behaviours: Behaviour[]): Row[] => behaviours.map((one) => [one, 1]);

export default {
  title: "a roving pointer",
  functions: ["memAlloc", "memFree", "memPrint", "memStats"],
  roles: { allocate: "memAlloc", release: "memFree", walkFree: "memPrint" },
  options: {
    fit: { default: 0, min: 0, max: 1 },
    coalesce: { default: 0, min: 0, max: 1 },
  },
  checks: [
    ...general("basics", [[standardChecks.firstBlock, 2], [units, 2], [print, 3], [
      shared.unusual,
      2,
    ]]),
    ...under(FIRST, [
      [wholePage, 2],
      [pageMultiples, 2],
      [emptyList, 2],
      [merging, 3],
      [hole, 2],
      [rover, 4],
      [firstChoice, 3],
      [spreads, 2],
      [noLeak, 2],
      [gaps, 2],
      [stats, 3],
    ]),
    ...under(BEST, [
      [bestChoice, 5],
      ...onePointEach(
        wholePage,
        pageMultiples,
        emptyList,
        merging,
        hole,
        rover,
        noLeak,
        gaps,
        stats,
      ),
    ]),
    ...under(FIRST_MERGE, [
      [coalescing, 1],
      ...onePointEach(wholePage, pageMultiples, emptyList),
      [merging, 7],
      [hole, 1],
      [rover, 3],
      ...onePointEach(firstChoice, spreads, gaps, stats),
      [noLeak, 2],
    ]),
    ...under(BEST_MERGE, [
      ...onePointEach(bestChoice, wholePage, pageMultiples, emptyList),
      [merging, 2],
      ...onePointEach(hole, rover, noLeak, gaps, stats),
    ]),
    ...general("robustness", [
      [shared.exhaustion, 3],
      [shared.huge, 2],
      [statsAfterFailure, 1],
      [shared.stress, 2],
      [shared.stateInMemory, 3],
    ]),
    ...under(
      { ...BEST_MERGE, group: "robustness" },
      onePointEach(shared.exhaustion, shared.coalescingStress, shared.stateInMemory),
    ),
    { ...standardChecks.cleanAccesses, group: "robustness", points: 4 },
  ],
  summary: (metricsOf) => ({
    columns: ["no-leak", "heap bytes", "free blocks", "their mean size", "work per call"],
    rows: CONFIGURATIONS.flatMap(({ name, title }) => {
      const metrics = metricsOf(`no-leak/${name}`);
      if (!metrics) return [];
      const { heapBytes, freeBlocks, meanFreeBytes, work } = metrics;
      return [[title, ...[heapBytes, freeBlocks, meanFreeBytes, work].map(grouped)]];
    }),
  }),
} satisfies LabManifest;
