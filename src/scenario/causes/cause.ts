// Names the call that broke the heap. A wrong cause is worse than none, so each rule asks for
// evidence, and the strongest comes first. `deno task causes` measures them.

import { grouped } from "../../base/text.ts";
import type { Fault, FaultKind } from "../../machine/fault.ts";
import { describeCall } from "../../referee/call.ts";
import { asFault, type Cause } from "../failure.ts";
import type { Recording } from "../recording.ts";
import type { Session } from "../session.ts";
import { type Effort, within } from "../shrinking/effort.ts";
import { Baseline } from "./baseline.ts";
import {
  type Diagnosis,
  type FrameTest,
  missingCopy,
  neverGrew,
  passedBy,
  shortCopy,
  stuckLoop,
  unusedGrowth,
} from "./findings.ts";
import { firstBreak } from "./layout.ts";
import { lostMemory, missingStatement } from "./missing.ts";
import { standInFor } from "./stand_in.ts";
import { unsetLocal } from "./unset.ts";
import { firstComplaint } from "./walks.ts";
import { type Event, type Stack, Watcher } from "./watcher.ts";
import { Wording } from "./wording.ts";
import { isVariable } from "./words.ts";

const SHORT_REPRO = 40;
/** A longer repro takes too long to try a repair on. */
const MOST_CALLS = 300;
/** For one that runs out of memory, a short one may stand in. */
const MOST_LOSING_CALLS = 20_000;
/** What the longest search takes, garbage included, with room to spare. */
const SEARCH_MIB = 400;

/** The cause of a fault of this kind in a recording's last call, where the evidence is clear. */
export function findCause(
  session: Session,
  recording: Recording,
  kind: FaultKind,
  effort: Effort,
): Cause | undefined {
  const { calls } = recording;
  if (calls.length > MOST_LOSING_CALLS || calls.at(-1)!.junk || effort.left <= 0) return undefined;
  session.vitals?.allowKit?.(SEARCH_MIB);
  const watcher = watcherOf(session, recording, effort);
  const finding = watcher &&
    within(() => investigate(strictest(watcher, recording, kind), recording, kind));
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

/** A strict machine stops a wrong repair sooner. It serves wherever the repro needs no forgiving. */
function strictest(watcher: Watcher, recording: Recording, kind: FaultKind): Watcher {
  const { session, stepper, effort } = watcher;
  if (!session.forgiving) return watcher;
  const strict = new Watcher({ ...session, forgiving: false }, stepper, effort);
  return isSameFault(strict.tryOut(recording), recording, kind) ? strict : watcher;
}

/** Whether a run ended as the repro does: with this kind of fault, in its last call. */
function isSameFault(fault: Fault | undefined, { calls }: Recording, kind: FaultKind): boolean {
  return fault?.kind === kind && fault.details.step === calls.length;
}

function investigate(
  watcher: Watcher,
  recording: Recording,
  kind: FaultKind,
): Diagnosis | undefined {
  const { length } = recording.calls;
  const standIn = length > SHORT_REPRO && kind === "null" && standInFor(watcher, recording);
  if (standIn) return lostMemory(watcher, recording, standIn);
  if (length > MOST_CALLS) return undefined;
  const repro = new Baseline(
    recording,
    watcher.watch(recording, { stacksFrom: length - SHORT_REPRO }),
  );
  const hasAsked = watcher.session.program.machine.memory.refusals > 0;
  const { fault } = repro.run;
  // A watched call is given less time, which may end before the heap or the stack is full.
  const isSame = isSameFault(fault, recording, kind) ||
    ((kind === "null" || kind === "exception") && isSameFault(fault, recording, "endless"));
  if (!isSame) return undefined;
  const plain = unsetLocal(watcher, repro) ?? stuckLoop(repro, watcher.stepper) ??
    shortCopy(repro) ?? missingCopy(repro);
  if (plain) return plain;

  const { program } = watcher.session;
  const isAccessor: FrameTest = ({ function: name = "", line }) =>
    /^[gs]et /.test(name) || program.definitionOf(name)?.line === line;
  const complaint = firstComplaint(watcher, recording);
  const wording = new Wording(program, repro);
  const missing = missingStatement(watcher, repro, wording);
  if (missing?.stack) return missing;
  return badSize(repro, wording, isAccessor) ?? missing ?? overrun(repro, wording, isAccessor) ??
    unusedGrowth(repro, isAccessor) ?? passedBy(repro, isAccessor) ??
    neverGrew(repro, watcher.stepper, hasAsked) ?? complaint;
}

/** Undefined if a function that no check calls has code that the kit cannot build. */
function watcherOf(session: Session, { setup }: Recording, effort: Effort): Watcher | undefined {
  try {
    const stepper = session.program.stepper({ ...session.options, ...setup.options });
    return new Watcher(session, stepper, effort);
  } catch (error) {
    asFault(error);
    return undefined;
  }
}

function badSize(repro: Baseline, wording: Wording, isAccessor: FrameTest): Diagnosis | undefined {
  const broken = firstBreak(repro);
  if (!broken) return undefined;
  const { step, end, address, bytes, victim } = broken;
  const write = repro.events[repro.writer(address, end)];
  const claim = `the block at ${wording.pointer(address)} says that it has ${grouped(bytes)} bytes`;
  const problem = victim === undefined
    ? `${claim}, but no block starts where those end`
    : `${claim}, which would take in block #${victim}, still in use`;
  const stack = write.step === step ? deciderOf(repro, write, isAccessor) : undefined;
  return { step, problem, stack, address };
}

/** A header with a size that was just worked out, and whose footer then faulted. */
function overrun(repro: Baseline, wording: Wording, isAccessor: FrameTest): Diagnosis | undefined {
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
  return { step, isDuring: true, problem, stack: deciderOf(repro, header, isAccessor), address };
}

/** A helper that only stores does as it is told, so its caller is the place to look. */
function deciderOf(repro: Baseline, { stack }: Event, isAccessor: FrameTest): Stack {
  const depth = stack.findIndex(({ function: name }) =>
    repro.events.some((event) =>
      event.kind === "read" && event.stack.find((frame) => !isAccessor(frame))?.function === name
    )
  );
  return stack.slice(Math.max(depth, 0));
}
