import { InputError } from "../../base/input_error.ts";
import { isC } from "../../languages/submission.ts";
import { HEAP_BASE } from "../../machine/layout.ts";
import { expect } from "../../manifest/expect.ts";
import type { Check, LabManifest } from "../../manifest/lab.ts";
import { Operation, type Trace } from "../../traces/trace.ts";
import {
  performanceCheck,
  performanceSummary,
  type ScoredTrace,
  traceGroup,
} from "../malloc/performance.ts";
import { SCORED_TRACES } from "../malloc/scored_traces.ts";
import { cleanAccesses, firstBlock } from "../standard/basics.ts";
import { offersFor } from "./course_checks.ts";
import type { Description } from "./description.ts";

/** Whether a trace calls `realloc`. */
export function resizes({ operations }: Trace): boolean {
  return operations.includes(Operation.resize);
}

/** The lab that a course has described. Only a host has the `contents` of its traces, by name. */
export function manifestOf(lab: Description, contents?: ReadonlyMap<string, Trace>): LabManifest {
  const { title, file, functions, bits, alignment, defines, limits } = lab;
  const { init, malloc, free, realloc, calloc } = functions;
  const names = Object.values(functions);
  const segment = lab.memory === "segment";
  const { scored, checks } = traceChecks(lab, contents);
  return {
    ...{ title, file, bits, alignment, defines, limits },
    functions: names,
    roles: {
      allocate: malloc,
      release: free,
      resize: realloc,
      allocateZeroed: calloc,
      ...(!isC(file) && { walkHeap: "heapBlocks", walkFree: "freeBlocks" }),
    },
    heap: { limit: lab.heapBytes, segment, span: lab.utilization === "span" },
    ...(isC(file) && {
      c: {
        file,
        functions: Object.fromEntries(names.map((name) => [name, name])),
        omits: [],
        variants: [{ when: {}, macros: {} }],
      },
    }),
    prepare(heap): void {
      if (!init) return;
      const status = segment ? heap.call(init, HEAP_BASE, heap.limit) : heap.call(init);
      expect(status >= 0, `${init}() reported failure, though there was memory for it`);
    },
    checks: withoutWarningGates([
      { ...firstBlock, group: "blocks", points: pointsOf(lab, firstBlock.name) },
      ...chosenChecks(lab),
      ...checks,
    ]),
    summary: (metricsOf) => performanceSummary(metricsOf, scored),
  };
}

function pointsOf({ checks }: Description, name: string): number {
  return typeof checks[name] === "number" ? checks[name] : 0;
}

function chosenChecks(lab: Description): Check[] {
  return offersFor(lab).flatMap(({ behaviour, role }): Check[] => {
    const { name } = behaviour;
    // Every lab forgives what hardware does, and none pays for state that is hidden from it.
    const unasked = name === cleanAccesses.name ? "warning" : name === "state-in-memory" ? 0 : null;
    const choice = lab.checks[name] ?? unasked;
    if (choice === null) return [];
    if (choice !== "warning") return [{ ...behaviour, group: "blocks", points: choice }];
    const warns = lab.optional.some((one) => one === role) ? "if-present" : "always";
    return [{ ...behaviour, group: "warnings", points: 0, warns }];
  });
}

/** What is only a warning must not cost another check its points. */
function withoutWarningGates(checks: readonly Check[]): Check[] {
  const warnings = checks.filter(({ warns }) => warns).map(({ name }) => name);
  return checks.map((check) =>
    check.warns
      ? check
      : { ...check, presumes: check.presumes?.filter((name) => !warnings.includes(name)) }
  );
}

function traceChecks(
  lab: Description,
  contents?: ReadonlyMap<string, Trace>,
): { scored: ScoredTrace[]; checks: Check[] } {
  const { valid, invalidTrace, utilization, work } = lab.score;
  const all =
    lab.traces?.map((trace) => ({ ...trace, about: "one of the course's", make: unread })) ??
      SCORED_TRACES.map((trace) => ({ ...trace, resizes: RESIZING.includes(trace.name) }));
  const isOptional = lab.optional.includes("realloc");
  const scored = all.filter(({ resizes }) => !resizes || (lab.functions.realloc && !isOptional));
  const unscored = isOptional ? all.filter(({ resizes }) => resizes) : [];

  // Each has a whole number of hundredths, so that they add up to the total.
  const upTo = (count: number): number => Math.round(100 * valid * count / scored.length);
  const validity = traceGroup(0, [...scored, ...unscored]).map((check, index): Check => ({
    ...check,
    trace: contents?.get([...scored, ...unscored][index].name),
    ...index < scored.length
      ? { points: (upTo(index + 1) - upTo(index)) / 100 }
      : { group: "warnings", warns: "if-present" },
  }));
  const ramps = { utilization, work: { none: Infinity, ...work }, likeThroughput: true };
  const performance = performanceCheck(scored, ramps);
  const needs = invalidTrace === "all" ? performance.reads : [];
  const presumes = ["reuse", "state-in-memory"];
  return { scored, checks: [...validity, { ...performance, needs, presumes }] };
}

/** Named here, so that a sandbox need not make every trace to find out. */
const RESIZING = ["growing", "bash-loop", "perl-hash", "sqlite-index"];

function unread(): never {
  throw new InputError("This check adds up the course's traces; name the check of one trace");
}
