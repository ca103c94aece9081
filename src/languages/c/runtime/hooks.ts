import { DATA_BASE, type Hooks, STACK_BOTTOM, STACK_TOP, UNSET_WORD } from "../compiler/abi.ts";
import { HEAP_END } from "../../../machine/layout.ts";
import { ACCESS_FUEL, CALL_FUEL, LOOP_FUEL, STORE_GATE } from "../../../machine/meter.ts";
import { type CheckedAccess, VARIABLE } from "./access.ts";
import type { CallStack } from "./call_stack.ts";
import type { Guest } from "./guest.ts";

/** Builds the hooks. They handle the access that is plainly fine, and leave the rest to `access`. */
export function createHooks(guest: Guest, access: CheckedAccess, stack: CallStack): Hooks {
  const { machine } = guest;
  const { memory: { words, pageEnds, owned }, meter: { fuel } } = machine;
  const { kinds } = access;

  const isOnStack = (address: number, size: number): boolean =>
    address >= STACK_BOTTOM && address <= STACK_TOP - size;
  const isPlain = (address: number, size: number, alignment: number): boolean =>
    size >>> 0 <= 8 && (address & (alignment - 1)) === 0 && fuel[ACCESS_FUEL] > 0 &&
    (address >>> 0 < HEAP_END ? address <= pageEnds[address >>> 12] - size : (
      kinds[address - DATA_BASE] === VARIABLE && kinds[address - DATA_BASE + size - 1] === VARIABLE
    ));

  return {
    enter(frame: number, site: number): number {
      const word = stack.push(site);
      if (word === 0 || frame < STACK_BOTTOM || frame >= STACK_TOP) throw stack.overflow();
      if (fuel[CALL_FUEL] > 0) fuel[CALL_FUEL]--;
      else machine.overdrawCalls();
      return word;
    },
    unset(address: number, size: number): void {
      if (!isOnStack(address, size >>> 0)) throw stack.overflow();
      words.fill(UNSET_WORD, (address + 3) >>> 2, (address + size) >>> 2);
    },
    read(address: number, size: number, alignment: number): void {
      if (isPlain(address, size, alignment)) fuel[ACCESS_FUEL]--;
      else if (!isOnStack(address, size >>> 0)) access.read(address, size >>> 0, alignment, 1);
    },
    write(address: number, size: number, alignment: number): void {
      const gate = fuel[STORE_GATE];
      if (
        isPlain(address, size, alignment) && (address & 3) + size <= 8 &&
        owned[address >>> 2] === gate && owned[(address + size - 1) >>> 2] === gate
      ) fuel[ACCESS_FUEL]--;
      else if (!isOnStack(address, size >>> 0)) access.write(address, size >>> 0, alignment, 1);
    },
    loop(): void {
      if (fuel[LOOP_FUEL] > 0) fuel[LOOP_FUEL]--;
      else machine.stopEndless();
    },
    divide(byZero: number): void {
      if (byZero) machine.stop("exception", "divided by zero");
    },
    memcpy: (to, from, size): void => guest.copy(to, from, size >>> 0),
    memmove: (to, from, size): void => guest.move(to, from, size >>> 0),
    memset: (to, byte, size): void => guest.fill(to, byte, size >>> 0),
  };
}
