import type { Command } from "commander";
import { gradeSubmission } from "../../api/grade_submission.ts";
import { InputError } from "../../base/input_error.ts";
import { printableLine } from "../../base/text.ts";
import { failuresByCause } from "../../grading/result.ts";
import type { Metrics, Ramps } from "../../manifest/lab.ts";
import {
  type AllocatorFlags,
  chooseAllocator,
  withAllocatorFlags,
  withExamples,
} from "../flags.ts";
import { chooseLab, type TracesFlag } from "../lab_choice.ts";
import { notify, print, printJson } from "../terminal.ts";

/** The share of the reference's speed that earns all points, as in Carnegie Mellon's lab. */
const FULL_SPEED = 0.9;

/** Adds `calibrate`. */
export default function register(program: Command): void {
  const command = withAllocatorFlags(program.command("calibrate"))
    .description("fit a lab's ramps to your reference solution")
    .argument("<lab>", "a preset, or the path of a lab's YAML file")
    .action(run);
  withExamples(command, {
    "calibrate malloclab.yaml --file reference.c": "print ramps on which it earns all points",
  });
}

async function run(name: string, flags: AllocatorFlags & TracesFlag): Promise<void> {
  const lab = await chooseLab(name, flags);
  const old = lab.checks.find(({ ramps }) => ramps)?.ramps;
  if (!old) throw new InputError(`${lab.name} has no ramps, since it does not score performance`);
  const solution = flags.file === undefined;
  const { submission, options } = chooseAllocator(lab, { ...flags, solution });
  const settings = { seed: flags.seed, options, only: "check:performance", repros: false };
  const result = await gradeSubmission(lab, submission, settings);
  const [failure] = failuresByCause(result).flat();
  if (failure) {
    const cause = printableLine(failure.message);
    throw new InputError(`A reference must be valid, but it fails ${failure.name}: ${cause}`);
  }

  const { metrics } = result.checks.find(({ name }) => name === "performance")!;
  const { utilization, work } = fitted(old, metrics);
  for (const note of lab.notes ?? []) notify(`note: ${note}`);
  const reference = { utilization: metrics.utilization, work: metrics.accessesPerOperation };
  const ramps = {
    utilization,
    work: { ...work, none: work.none < Infinity ? work.none : undefined },
  };
  if (flags.json) return printJson({ schema: 1, lab: lab.name, reference, ...ramps });
  print([
    `# The reference has ${reference.utilization?.toFixed(1) ?? "no"}% utilization, at ` +
    `${reference.work?.toFixed(1) ?? "no"} accesses per operation.`,
    "score:",
    ...Object.entries(ramps).map(([measure, { points, none, full }]) =>
      `  ${measure}: { points: ${points}, ${
        none === undefined ? "" : `none: ${none}, `
      }full: ${full} }`
    ),
  ].join("\n"));
}

/** Ramps of the same points and shape, whose full ends the reference just clears. */
function fitted({ utilization, work }: Ramps, metrics: Metrics): Ramps {
  const fullSpace = Math.max(Math.floor(metrics.utilization ?? utilization.full), 1);
  const fullWork = Math.ceil((metrics.accessesPerOperation ?? work.full * FULL_SPEED) / FULL_SPEED);
  return {
    utilization: {
      ...utilization,
      none: Math.floor(utilization.none * fullSpace / utilization.full),
      full: fullSpace,
    },
    work: { ...work, none: Math.ceil(work.none * fullWork / work.full), full: fullWork },
  };
}
