// Which stored word did a failure come from? A call reads many, and to name the wrong one would
// send a student astray. So each rule here asks for evidence, and gives nothing without it.

import type { FaultKind } from "../../machine/fault.ts";
import { blockOf } from "../../referee/call.ts";
import type { Allocation } from "../../referee/payloads.ts";
import type { Origin } from "../failure.ts";
import type { Session } from "../session.ts";
import { type Effort, within } from "../shrinking/effort.ts";
import { firstReads, HEADER, Inquiry, overlap, SUSPECTS, wordAt } from "./inquiry.ts";
import { type Access, MAX_ACCESSES, type Probe, probe } from "./probe.ts";
import type { Recording } from "../recording.ts";
import { isVariable } from "./words.ts";

/** How many of the last reads are looked at for junk and for the program's data. */
const SCANNED_READS = 200;
/** How many of an endless call's last accesses are searched for a cycle. */
const CYCLE_WINDOW = 600;
/** A tag or a link. A longer write is a copy, and a smaller size is none. */
const FIELD_BYTES = 8;

const BAD_ACCESSES: readonly FaultKind[] = ["bad-address", "payload-write"];
const BAD_RESULTS: readonly FaultKind[] = ["overlap", "outside-heap", "misaligned"];

/** The stored words to blame for the fault in a recording's last call, where that is clear. */
export function findOrigins(
  session: Session,
  recording: Recording,
  effort: Effort,
): Origin[] {
  if (recording.calls.at(-1)!.junk) return [];
  return within((): Origin[] | undefined => {
    const inquiry = new Inquiry(recording, (change) => probe(session, recording, effort, change));
    const { run: { fault, accesses }, last } = inquiry;
    const isCutShort = accesses.length >= MAX_ACCESSES && last.length < MAX_ACCESSES / 2;
    if (isCutShort || fault?.details.step !== recording.calls.length) return undefined;
    const { kind } = fault;
    if (kind === "lost-data") return overwriter(inquiry, fault.details.address!);
    const foreign = foreignWord(inquiry);
    if (foreign) return foreign;
    if (kind === "endless") return cycle(inquiry);
    if (BAD_RESULTS.includes(kind)) return badAddress(inquiry, true);
    return BAD_ACCESSES.includes(kind) ? badAddress(inquiry, false) : undefined;
  }) ?? [];
}

/** A word that some call relied on, though it held junk or the program's data. */
function foreignWord(inquiry: Inquiry): Origin[] | undefined {
  const read = firstReads(inquiry.run.accesses).slice(-SCANNED_READS)
    .filter((read) => inquiry.isForeign(read)).slice(-SUSPECTS)
    .find((read) => inquiry.matters(read));
  if (!read) return undefined;

  const { index, step } = read;
  const isEarlier = step < inquiry.recording.calls.length;
  const reader = isEarlier ? `Step ${step}, ${inquiry.callAt(step)},` : "The call";
  const origin = {
    ...inquiry.originOf(read, `${reader} relied on ${wordAt(read)}.`),
    readBy: inquiry.rerun({ index }).stack,
  };
  const source = inquiry.sourceOf(read, (run) => run.accesses[index]?.address);
  // A sound link to a block with a field left unwritten is not to blame.
  if (!source || (source.isPointer && origin.writer === "nobody")) return [origin];
  const lead = `It got there by ${wordAt(source.read, source.isPointer)}.`;
  return [origin, inquiry.originOf(source.read, lead)];
}

/** The word behind an address that the call used or returned, and must not have. */
function badAddress(inquiry: Inquiry, isReturned: boolean): Origin[] | undefined {
  const { accesses: { length: end }, fault, live } = inquiry.run;
  const addressIn = ({ accesses, returned, fault }: Probe): unknown => {
    if (accesses.length === end) return isReturned ? returned : fault?.details.address;
    const next = accesses[end];
    return isReturned ? next?.kind === "payload" && returned : next?.address;
  };
  const source = inquiry.sourceOf({ index: end, step: fault!.details.step! }, addressIn);
  const hit = fault!.details.address ?? NaN;
  const victim = live.find((block) => overlap(block, { address: hit, size: 1 }));
  if (!source) return victim && linkTo(inquiry, victim);

  // A near miss from a sound value is a slip in this call's own arithmetic.
  const { read, isPointer } = source;
  const leadsToBlock = read.value % 4 === 0 &&
    inquiry.writerOf({ address: read.value, size: FIELD_BYTES });
  const isNearMiss = isPointer
    ? (victim ? read.value < victim.address - HEADER : leadsToBlock)
    : victim && !isReturned && hit - victim.address < FIELD_BYTES;
  if (isNearMiss) return undefined;
  const verb = isPointer ? "came from" : "was computed from";
  return [inquiry.originOf(read, `That address ${verb} ${wordAt(read, isPointer)}.`)];
}

/** A link that still leads to a block in use. */
function linkTo(inquiry: Inquiry, { id, address }: Allocation): Origin[] | undefined {
  if (id === blockOf(inquiry.recording.calls.at(-1)!)) return undefined;
  const read = firstReads(inquiry.last)
    .findLast(({ value }) => address - HEADER <= value && value <= address);
  if (!read || !inquiry.matters(read)) return undefined;
  return [inquiry.originOf(read, `The call was led to block #${id} by ${wordAt(read)}.`)];
}

/** The link that closed a cycle, or the size that takes a walk nowhere. */
function cycle(inquiry: Inquiry): Origin[] | undefined {
  const tail = inquiry.last.slice(-CYCLE_WINDOW);
  const writtenAt = (read: Access): number => inquiry.writerOf(read)?.index ?? -1;
  const reads = tail.filter(({ kind, size }) => kind === "read" && size === 4);
  const repeated = [...Map.groupBy(reads, ({ address }) => address).values()]
    .filter(({ length }) => length > 2).map(([read]) => read)
    .filter((read) => writtenAt(read) < tail[0].index);
  const leads = (from: Access, to: Access): boolean => Math.abs(to.address - from.value) <= HEADER;
  const links = repeated.filter((read) =>
    repeated.some((to) => leads(read, to)) && repeated.some((from) => leads(from, read))
  );

  // A cycle through static data is a circular list, and the fault lies in the way out of it.
  if (links.some(({ address }) => isVariable(address))) return undefined;
  const [newest] = links.sort((a, b) => writtenAt(b) - writtenAt(a));
  if (newest) {
    const lead = `The loop goes round a cycle, whose newest link is ${wordAt(newest, true)}.`;
    return [inquiry.originOf(newest, lead)];
  }
  if (repeated.length !== 1 || repeated[0].value >= FIELD_BYTES) return undefined;
  return [inquiry.originOf(repeated[0], `The loop keeps reading ${wordAt(repeated[0])}.`)];
}

/** The allocator's own write over a byte that it had to keep, before or after the copy. */
function overwriter(inquiry: Inquiry, address: number): Origin[] | undefined {
  const { run: { live, returned }, recording: { calls }, last } = inquiry;
  const old = live.find(({ id }) => id === blockOf(calls.at(-1)!));
  if (!old || typeof returned !== "number") return undefined;
  const from = { address: old.address + address - (returned || old.address), size: 1 };
  const copy = last.findLast((access) => access.kind === "read" && overlap(access, from));
  const write = inquiry.writerOf({ address, size: 1 });
  const isCopied = copy && write?.index === copy.index + 1;
  const culprit = isCopied ? inquiry.writerOf(from, copy.index) : write;
  const isStore = culprit?.kind === "write" && culprit.size <= FIELD_BYTES;
  if (!isStore || culprit.step !== calls.length) return undefined;
  const lead = `That byte was overwritten${isCopied ? " before it was copied" : ""}.`;
  return [inquiry.originIn(culprit, culprit.address, lead)];
}
