// Names the call that broke the heap. A wrong cause is worse than none, so each rule asks for
// evidence, and the strongest comes first. `deno task causes` measures them.

import { grouped } from "../../base/text.ts";
import { describeCall } from "../../referee/call.ts";
import type { Cause } from "../failure.ts";
import type { Recording } from "../recording.ts";
import type { Session } from "../session.ts";
import { type Effort, within } from "../shrinking/effort.ts";
import { Baseline } from "./baseline.ts";
import { type Diagnosis, missingCopy, passedBy, stuckLoop, unusedGrowth } from "./findings.ts";
import { firstBreak } from "./layout.ts";
import { place } from "./place.ts";
import { Waypoints } from "./points.ts";
import { findRepairs, type Repairs } from "./repairs.ts";
import { isVariable, type Stack } from "./stacks.ts";
import { firstComplaint } from "./walks.ts";
import { type Event, Watcher } from "./watcher.ts";
import { Wording } from "./wording.ts";
import { IN_PIECES } from "./workloads.ts";

/** A longer repro has too many suspects. */
const MOST_CALLS = 40;

/** The cause of the fault in a recording's last call, where the evidence is clear. */
export function findCause(
  session: Session,
  recording: Recording,
  effort: Effort,
): Cause | undefined {
  const { calls } = recording;
  if (calls.length > MOST_CALLS || calls.at(-1)!.junk) return undefined;
  const finding = within(() => investigate(new Watcher(session, effort), recording));
  if (!finding) return undefined;
  const { step, isDuring, problem, stack: [location, ...callers] = [], address } = finding;
  return {
    step,
    message: `${isDuring ? "in" : "after"} step ${step}, ${
      describeCall(calls[step - 1])
    }, ${problem}`,
    ...(location && { location }),
    ...(callers.length > 0 && { callers }),
    ...(address !== undefined && { address }),
  };
}

function investigate(watcher: Watcher, recording: Recording): Diagnosis | undefined {
  const { program } = watcher.session;
  const points = new Waypoints(({ function: name = "", line }) =>
    /^[gs]et /.test(name) || program.definitionOf(name)?.line === line
  );
  const repro = new Baseline(recording, watcher.run(recording), points);
  if (repro.run.fault?.details.step !== recording.calls.length) return undefined;
  const plain = stuckLoop(repro) ?? missingCopy(repro);
  if (plain) return plain;

  const complaint = firstComplaint(watcher, recording);
  const repairs = within(() => findRepairs(watcher, points, repro));
  const wording = new Wording(program, repro);
  const store = repairs && missingStore(repro, wording, repairs);
  if (repairs?.loss === 0) return store;
  return badSize(repro, wording) ?? store ?? overrun(repro, wording) ?? unusedGrowth(repro) ??
    passedBy(repro) ?? complaint;
}

function missingStore(repro: Baseline, wording: Wording, repairs: Repairs): Diagnosis | undefined {
  const { repair, stack } = place(repro, repairs.alike);
  const { address, step: readStep } = repro.events[repair.read];
  const isBlank = repro.isBlank(repair.read);
  // To change a tag is an easy way to keep blocks from coalescing, and so from failing.
  const isSound = repairs.loss <= (isBlank || isVariable(address) ? IN_PIECES : 0);
  // A repair that leaks has not the right value, but does show that an unwritten word matters.
  if (!isSound && (!isBlank || isVariable(address))) return undefined;
  const { step } = repro.events[repair.gap];
  const problem = wording.wrongWord(repair, isSound);
  return { step, isDuring: step === readStep, problem, address, ...(isSound && { stack }) };
}

function badSize(repro: Baseline, wording: Wording): Diagnosis | undefined {
  const broken = firstBreak(repro);
  if (!broken) return undefined;
  const { step, end, address, bytes, victim } = broken;
  const write = repro.events[repro.writer(address, end)];
  const claim = `the block at ${wording.pointer(address)} says that it has ${grouped(bytes)} bytes`;
  const problem = victim === undefined
    ? `${claim}, but no block starts where those end`
    : `${claim}, which would take in block #${victim}, still in use`;
  const stack = write.step === step ? deciderOf(repro, write) : undefined;
  return { step, problem, stack, address };
}

/** A header with a size that was just worked out, and whose footer then faulted. */
function overrun(repro: Baseline, wording: Wording): Diagnosis | undefined {
  const { kind, details: { address: hit = NaN } } = repro.run.fault!;
  const header = repro.events.at(-1)!;
  const bytes = header.value & ~7;
  const isSound = repro.events.every(({ kind, address }, index) =>
    kind !== "read" || isVariable(address) || !repro.isBlank(index)
  );
  const isFooter = header.kind === "write" && bytes > 0 &&
    Math.abs(header.address + bytes - hit) <= 16;
  if (!isSound || !isFooter || (kind !== "bad-address" && kind !== "payload-write")) {
    return undefined;
  }
  const problem =
    `the block at ${wording.pointer(header.address)} was given ${grouped(bytes)} bytes, ` +
    "more than it has room for. Its start or its size is wrong";
  const { step, address } = header;
  return { step, isDuring: true, problem, stack: deciderOf(repro, header), address };
}

/** A helper that only stores does as it is told, so its caller is the place to look. */
function deciderOf(repro: Baseline, { stack }: Event): Stack {
  const depth = stack.findIndex(({ function: name }) =>
    repro.events.some((event) => event.kind === "read" && repro.ownerOf(event)?.function === name)
  );
  return stack.slice(Math.max(depth, 0));
}
