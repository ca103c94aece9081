import type { Fault, Frame } from "../../machine/fault.ts";
import type { AccessObserver } from "../../machine/machine.ts";
import type { Call } from "../../referee/call.ts";
import type { Heap } from "../../referee/heap.ts";
import type { Allocation } from "../../referee/payloads.ts";
import type { Session } from "../session.ts";
import { type Effort, intercepted } from "../shrinking/effort.ts";
import { type Recording, replay } from "../recording.ts";

/** One access by the allocator, or the program's writing of a payload. */
export interface Access {
  readonly kind: "read" | "write" | "payload";
  /** Its place among all the accesses of the replay. */
  readonly index: number;
  readonly step: number;
  readonly address: number;
  readonly size: number;
  /** What the word at `address` held just before. */
  readonly value: number;
  /** For `payload`: the id of the block. */
  readonly block?: number;
}

/** What a watched replay showed. */
export interface Probe {
  readonly accesses: readonly Access[];
  readonly fault?: Fault;
  /** What the allocator's function last returned, before the referee judged it. */
  readonly returned: unknown;
  /** The payloads that were live as the last call began. */
  readonly live: readonly Allocation[];
  /** The allocator's stack at the access that was asked for. */
  readonly stack: readonly Frame[];
}

/** What to do at one access of a replay. */
export interface Intervention {
  readonly index: number;
  /** Replaces the word that is about to be read. Without it, only the stack is noted. */
  readonly value?: number;
}

/** A replay that makes more than these is stopped as endless. */
export const MAX_ACCESSES = 200_000;
/** A watched access takes about as long as this many plain ones. */
const WATCHING_PRICE = 30;

/** Replays a recording, and notes every access. Throws `EffortSpent`. */
export function probe(
  session: Session,
  recording: Recording,
  effort: Effort,
  intervention?: Intervention,
): Probe {
  const { machine } = session.program;
  const { words } = machine.memory;
  const accesses: Access[] = [];
  let step = 0;
  let returned: unknown;
  let live: Allocation[] = [];
  let stack: Frame[] = [];

  const note = (kind: Access["kind"], address: number, size: number, block?: number): void => {
    const value = words[address >>> 2];
    accesses.push({ kind, index: accesses.length, step, address, size, value, block });
  };
  const observer: AccessObserver = (kind, address, size): void => {
    if (accesses.length >= MAX_ACCESSES) machine.stopEndless();
    if (accesses.length === intervention?.index) {
      if (intervention.value === undefined) stack = machine.stack();
      else words[address >>> 2] = intervention.value;
    }
    note(kind, address, size);
  };
  const onHeap = (heap: Heap): void => {
    const before = (): void => {
      if (++step === recording.calls.length) live = [...heap.live.values()];
    };
    const after = ({ block: id }: Call, result: unknown): void => {
      const block = id === undefined ? null : result as Allocation | null;
      if (block) note("payload", block.address, block.size, id);
    };
    heap.listeners.push({ before, after });
  };
  const program = intercepted(session.program, (run) => returned = run());

  machine.observer = observer;
  try {
    const fault = effort.pay({ ...session, program, onHeap }, (paid) => replay(paid, recording));
    return { accesses, fault, returned, live, stack };
  } finally {
    machine.observer = undefined;
    effort.left -= accesses.length * WATCHING_PRICE;
  }
}
