import type { Fault } from "../../machine/fault.ts";
import { MAX_HEAP_SIZE } from "../../machine/layout.ts";
import { type Call, sizeOf } from "../../referee/call.ts";
import type { HeapSetup } from "../../referee/heap.ts";
import type { Failure } from "../failure.ts";
import type { Session } from "../session.ts";
import { type Effort, impatient } from "./effort.ts";
import type { Recording } from "../recording.ts";
import { openingLength, type Tryout, tryOut } from "./tryout.ts";

/** Room for a header, a footer and rounding, in any design. */
const OVERHEAD_BYTES = 64;
/** On a heap with no limit of its own, any design can serve this many bytes. */
const SURE_BYTES = MAX_HEAP_SIZE / 8;
/** The effort of drawing up a candidate, for each of its calls. */
const PER_DRAFTED_CALL = 20;

/** What a candidate's calls start from, where that differs from the best so far. */
export interface Ground {
  readonly setup?: HeapSetup;
  readonly opening?: readonly Call[];
}

/** Whether a fault is of a failure's kind, at its line. */
export function isSameFailure(fault: Fault | undefined, { kind, location }: Failure): boolean {
  const [frame] = fault?.details.frames ?? [];
  return fault?.kind === kind && frame?.file === location?.file && frame?.line === location?.line;
}

/**
 * Holds the simplest calls so far that fail as the original did, and judges candidates.
 *
 * A candidate must also be fair: a sound allocator has to pass it, or no fix could.
 */
export class Search {
  /** The accepted tryouts, simplest last. The first is the original. */
  readonly history: Tryout[];
  /** A wrong NULL on a bounded heap, which may be a right one after any change to the calls. */
  readonly isDelicate: boolean;

  readonly #isBounded: boolean;
  readonly #session: Session;
  readonly #isPatient: boolean;
  readonly #failure: Failure;
  readonly #effort: Effort;
  readonly #rejected = new Set<string>();

  /** `original` is the tryout of the calls that led to `failure`. `isPatient` says that it takes
   * the full budget of a call to get there. */
  constructor(
    session: Session,
    failure: Failure,
    original: Tryout,
    effort: Effort,
    isPatient: boolean,
  ) {
    this.#isPatient = isPatient;
    this.history = [original];
    this.#isBounded = original.recording.setup.limit !== undefined || !original.grows;
    this.isDelicate = failure.kind === "null" && this.#isBounded;
    this.#session = session;
    this.#failure = failure;
    this.#effort = effort;
  }

  /** The simplest tryout so far. */
  get best(): Tryout {
    return this.history.at(-1)!;
  }

  /** Its calls, without the opening ones, which always stay. */
  get calls(): readonly Call[] {
    return this.best.recording.calls.slice(this.opening.length);
  }

  /**
   * Whether blocks can move and the calls still be fair. Junk lies at a fixed address, and if not
   * even the original had room for its last request, no other calls are known to.
   */
  get canMoveBlocks(): boolean {
    const [{ recording, spareBytes }] = this.history;
    return !recording.calls.at(-1)!.junk && (!this.isDelicate || spareBytes >= 0);
  }

  /** The calls that ready its heap. */
  get opening(): readonly Call[] {
    return this.best.recording.calls.slice(0, openingLength(this.history[0].recording.calls));
  }

  /** Tries these calls after the opening ones. Keeps them if they fail in the same way. */
  attempt(
    calls: readonly Call[],
    { setup = this.best.recording.setup, opening = this.opening }: Ground = {},
  ): boolean {
    if (calls.length === 0) return false;
    const candidate: Recording = { setup, calls: [...opening, ...this.#lenient(calls)] };
    this.#effort.left -= calls.length * PER_DRAFTED_CALL;
    // Only short lists come up again and again.
    const key = calls.length <= 32 ? keyOf(candidate) : undefined;
    if (key && this.#rejected.has(key)) return false;

    const session = this.#isPatient ? this.#session : impatient(this.#session, calls);
    const tryout = this.#effort.pay(session, (metered) => tryOut(metered, candidate));
    const isAccepted = this.#failsAlike(tryout) && this.#isFair(tryout);
    if (isAccepted) this.history.push(tryout);
    else if (key) this.#rejected.add(key);
    return isAccepted;
  }

  // Once the calls have changed, nobody knows which of them fit on a bounded heap.
  #lenient(calls: readonly Call[]): readonly Call[] {
    const end = this.isDelicate ? calls.length - 1 : calls.length;
    return calls.map((call, index): Call =>
      call.mayFail === false && index < end && (this.#isBounded || sizeOf(call)! > SURE_BYTES)
        ? { ...call, mayFail: true }
        : call
    );
  }

  #failsAlike({ fault, recording }: Tryout): boolean {
    if (isSameFailure(fault, this.#failure)) return true;
    // Among nested loops, the budget decides which one is stopped. The line is confirmed later.
    const [name, original] = [recording, this.history[0].recording].map((r) =>
      r.calls.at(-1)!.name
    );
    return fault?.kind === "endless" && this.#failure.kind === "endless" && name === original;
  }

  #isFair({ openingResults, hitsLiveBlock, spareBytes, demand }: Tryout): boolean {
    const [original] = this.history;
    return openingResults === original.openingResults &&
      (!hitsLiveBlock || original.hitsLiveBlock) &&
      demand <= Math.max(original.demand, SURE_BYTES) &&
      (!this.isDelicate || spareBytes >= Math.min(original.spareBytes, OVERHEAD_BYTES));
  }
}

function keyOf({ setup, calls }: Recording): string {
  let key = `${setup.limit} ${setup.gaps}`;
  for (const { name, args, block } of calls) {
    key += ` ${name}${block ?? ""}`;
    for (const arg of args) {
      key += typeof arg === "number" ? `,${arg}` : `#${arg.block}+${arg.offset}`;
    }
  }
  return key;
}
