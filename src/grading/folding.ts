// Which failures likely have one cause. This decides what the screen shows, and never a score.

import type { Check, Lab } from "../manifest/lab.ts";
import { earlierChecks } from "../manifest/selection.ts";
import { causeOf, type Failure } from "../scenario/failure.ts";
import type { Marking } from "./mark.ts";

/** For each failure, in the order in which to work on them, the one that leads it, or itself. */
export function leadsOf(lab: Lab, marks: readonly Marking[]): Map<Marking, Marking> {
  // A warning never leads a failure, and among the warnings a forgiven access is the first.
  const rank = ({ check }: Marking): number => !check.warns ? 0 : check.audits ? 1 : 2;
  const failed = marks.filter(({ failure }) => failure).sort((a, b) => rank(a) - rank(b));
  const audit = failed.find(({ check }) => check.audits && !check.warns);
  const others = failed.filter((mark) => mark !== audit);
  const leads = fold(lab, others);
  if (!audit) return leads;
  // A forgiven access leads, unless it was made in a run that an earlier failure explains.
  const met = others.find(({ check }) => check.name === audit.metIn);
  const lead = met && leads.get(met)!;
  return lead && lead !== met ? leads.set(audit, lead) : fold(lab, [audit, ...others]);
}

function fold(lab: Lab, failed: readonly Marking[]): Map<Marking, Marking> {
  const leads = new Map<Marking, Marking>();
  for (const mark of failed) {
    const { check, forgiven } = mark;
    const failure = mark.failure!;
    const before = [...leads.keys()];
    const foundations = foundationsOf(lab, check);
    // A call that strays and then fails has likely used what it found there.
    const signs = forgiven && forgiven.step === failure.step ? [failure, forgiven] : [failure];
    const earlier = before.find((other) => signs.some((sign) => areAlike(sign, other.failure!))) ??
      before.find((other) =>
        foundations.has(other.check) && !isUnwritten(failure) && !isUnwritten(other.failure!)
      );
    leads.set(mark, earlier ? leads.get(earlier)! : mark);
  }
  return leads;
}

/** A function that is not written yet is a cause of its own, and causes no other kind of failure. */
function isUnwritten({ kind }: Failure): boolean {
  return kind === "todo" || kind === "missing";
}

function areAlike(one: Failure, other: Failure): boolean {
  if (one.reason) return one.reason === other.reason;
  if (isUnwritten(one) && one.function) return one.function === other.function;
  return one.location !== undefined && causeOf(one) === causeOf(other);
}

/** The checks that `check` builds on, directly or through others. */
function foundationsOf(lab: Lab, check: Check): Set<Check> {
  const all = new Set([check]);
  for (const one of all) {
    const { after = [], needs = [], presumes = [], reads = [] } = one;
    const names = [...after, ...needs, ...presumes, ...reads];
    for (const earlier of earlierChecks(lab, one, names)) all.add(earlier);
  }
  return all;
}
