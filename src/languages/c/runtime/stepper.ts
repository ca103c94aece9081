import { PAGE_SIZE } from "../../../machine/layout.ts";
import type { Machine } from "../../../machine/machine.ts";
import { looksLikeJunk } from "../../../machine/memory.ts";
import { MAX_LOCALS, type Visitor } from "../../stepper.ts";
import { type Hooks, STOP_POINT } from "../compiler/abi.ts";

/** The kit's side of the stops of a build in C. */
export class StopHooks implements Pick<Hooks, "local" | "visit" | "given"> {
  readonly #machine: Machine;
  readonly #values = new Float64Array(MAX_LOCALS);
  #visitor: Visitor = () => undefined;
  #given = 0;

  constructor(machine: Machine) {
    this.#machine = machine;
  }

  readonly stopAt = (point: number, visitor: Visitor): void => {
    this.#machine.memory.words[STOP_POINT / 4] = point;
    this.#visitor = visitor;
  };

  readonly local = (index: number, value: number): void => {
    const address = value - this.#machine.memory.origin;
    const isUnset = !Number.isSafeInteger(value) || looksLikeJunk(value);
    this.#values[index] = address >= PAGE_SIZE && address < 2 ** 31
      ? address
      : isUnset
      ? NaN
      : value;
  };

  readonly visit = (point: number): number => {
    const [local, value] = this.#visitor(point, this.#values) ?? [-1, 0];
    this.#given = value;
    return local;
  };

  readonly given = (): number => this.#given;
}
