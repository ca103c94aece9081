import { describeValue, type FaultDetails, type FaultKind } from "./fault.ts";
import { HEAP_BASE, PAGE_SIZE, STATIC_BASE } from "./layout.ts";
import { looksLikeJunk, type Memory } from "./memory.ts";

/** The fault for an access of `size` bytes that is unmapped, misaligned or at no address at all. */
export function addressFault(
  memory: Memory,
  verb: string,
  wanted: unknown,
  size: number,
  alignment: number,
): [FaultKind, string, FaultDetails] {
  if (typeof wanted !== "number" || !Number.isInteger(wanted)) {
    const note = Number.isFinite(wanted)
      ? "An address is a whole number, and / does not round: use Math.floor or Math.ceil."
      : "An address is a whole number. NaN and undefined often come from a function that " +
        "returns nothing on some path.";
    const message = `${verb} ${describeValue(wanted)}, which is not an address`;
    return ["bad-address", message, { notes: [note] }];
  }
  const address = memory.firstUnmapped(wanted, size);
  if (address === undefined) {
    const note =
      `A word's address must be a multiple of ${alignment}. Is a flag bit still set in ` +
      "a size, or a size not rounded up?";
    const message = `${verb} ${memory.pointerText(wanted)}, which is misaligned`;
    return ["bad-address", message, { address: wanted, notes: [note] }];
  }
  return strayFault(memory, verb, address);
}

/** The fault for an access at an address that is neither in the heap nor in a variable. */
export function strayFault(
  memory: Memory,
  verb: string,
  address: number,
): [FaultKind, string, FaultDetails] {
  const notes = adviceOn(memory, address);
  return ["bad-address", `${verb} ${placeOf(memory, address)}`, { address, notes }];
}

function adviceOn(memory: Memory, address: number): string[] {
  const notes: string[] = [];
  if (looksLikeJunk(address)) {
    notes.push("That looks like the junk in fresh memory: a word was read before it was written.");
  }
  // A field of a block at -1 lies one byte short of a word, just past NULL.
  const isOffMinusOne = address < 0 || (address < PAGE_SIZE && address % 4 === 3);
  if (isOffMinusOne && memory.refusals > 0) {
    notes.push("sbrk and mmap return -1 when they fail, and one did. Test for that first.");
  }
  if (isNearStatics(address)) {
    notes.push(
      "reserve gives a variable's address, and its value is load(address). " +
        "Is a load missing, or an index too large?",
    );
  }
  return notes;
}

const bytes = (count: number): string => `${count} byte${count === 1 ? "" : "s"}`;

function isNearStatics(address: number): boolean {
  return address >= STATIC_BASE && address < STATIC_BASE + PAGE_SIZE;
}

function placeOf(memory: Memory, address: number): string {
  const hex = (place: number): string => memory.pointerText(place);
  const at = hex(address);
  if (address === 0) return "NULL";
  if (Math.abs(address) < PAGE_SIZE) {
    return `NULL ${address < 0 ? "-" : "+"} ${Math.abs(address)}`;
  }
  if (isNearStatics(address)) {
    const nearest = memory.variables.findLast((variable) => variable.address <= address);
    if (!nearest) return `${at}, outside the static data that reserve handed out`;
    const { name, size } = nearest;
    return `${at}, which is ${bytes(address - nearest.address)} past ${name}, but reserve gave ` +
      `${name} only ${bytes(size)}`;
  }
  if (memory.heapBytes === 0) return `${at}, outside the heap, which is still empty`;
  if (address < HEAP_BASE) return `${at}, outside the heap, which starts at ${hex(HEAP_BASE)}`;
  if (address < memory.break) return `${at}, outside the heap, in a gap between two of its parts`;
  return `${at}, outside the heap, which ends at ${hex(memory.break)}`;
}
