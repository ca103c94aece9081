import { Fault } from "../../machine/fault.ts";
import type { Failure } from "../failure.ts";
import { RUN_EFFORT } from "./effort.ts";
import type { ExplainRequest, Explanation } from "./explain.ts";
import type { Recording } from "./recording.ts";

/** The least share of the effort for the first failure, which is the one that a student reads. */
const FIRST_SHARE = 0.4;

/** Explains the failures of one run, one after another, within the effort that a run may take. */
export class Explainer {
  readonly #inSandbox: (request: ExplainRequest) => Promise<Explanation>;
  #left = RUN_EFFORT;
  #waiting: number;

  /** `count` is how many failures there are to explain. */
  constructor(count: number, inSandbox: (request: ExplainRequest) => Promise<Explanation>) {
    this.#waiting = count;
    this.#inSandbox = inSandbox;
  }

  /** The failure with a repro: the whole recording, if it cannot be shrunk. */
  async explain(failure: Failure, recording: Recording): Promise<Failure> {
    if (this.#left <= 0) return failure;
    // Most failures need far less than they are offered, so each is offered twice its due.
    const share = Math.max(2 / (this.#waiting-- + 1), this.#left === RUN_EFFORT ? FIRST_SHARE : 0);
    const effort = Math.ceil(this.#left * share);
    try {
      const explanation = await this.#inSandbox({ failure, recording, effort });
      this.#left -= explanation.effort;
      return explanation.failure;
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      // A replay ended the sandbox. That takes seconds, so it must not happen twice.
      this.#left = 0;
      return failure;
    }
  }
}
