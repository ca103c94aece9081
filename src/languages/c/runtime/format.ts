import { roundUp } from "../../../machine/layout.ts";
import type { Guest } from "./guest.ts";

const CONVERSION = /%([-+ #0]*)(\*|\d+)?(?:\.(\*|\d*))?(hh|h|ll|l|z|t|j|q)?([diuoxXpcsfFeEgG%])/g;
const BITS: Readonly<Record<string, number>> = { hh: 8, h: 16, ll: 64, j: 64, q: 64 };
const RADIXES: Readonly<Record<string, number>> = { o: 8, x: 16, p: 16 };
/** Widths and precisions are cut to this, so that no format asks for gigabytes. */
const MAX_WIDTH = 4096;
const MAX_DECIMALS = 100;

/** The arguments after a format, which lie in memory one after another, each aligned. */
class Arguments {
  readonly #guest: Guest;
  #next: number;

  constructor(guest: Guest, address: number) {
    this.#guest = guest;
    this.#next = address;
  }

  word(): number {
    return this.#take(4).getInt32(0, true);
  }

  integer(bits: number): bigint {
    return bits === 64 ? this.#take(8).getBigInt64(0, true) : BigInt(this.word());
  }

  double(): number {
    return this.#take(8).getFloat64(0, true);
  }

  #take(size: number): DataView {
    const address = roundUp(this.#next, size);
    this.#next = address + size;
    return new DataView(this.#guest.read(address, size).slice().buffer);
  }
}

/** What `printf` prints for the format at `format` and the arguments at `list`. */
export function formatted(guest: Guest, format: number, list: number): string {
  const args = new Arguments(guest, list);
  const amount = (text: string): number =>
    Math.max(Math.min(text === "*" ? args.word() : Number(text), MAX_WIDTH), -MAX_WIDTH);

  const convert = (_: string, ...groups: (string | undefined)[]): string => {
    const [flags = "", widthText = "0", precisionText, length = "", letter = ""] = groups;
    if (letter === "%") return "%";
    const width = amount(widthText);
    const given = precisionText === undefined ? -1 : amount(precisionText);
    const precision = given < 0 ? undefined : given;
    const isLeft = flags.includes("-") || width < 0;
    const pad = (text: string): string =>
      isLeft ? text.padEnd(Math.abs(width)) : text.padStart(width);

    if (letter === "c") return pad(String.fromCharCode(args.word() & 0xff));
    if (letter === "s") {
      const pointer = Number(args.integer(guest.bits));
      return pad(pointer === 0 ? "(null)" : guest.string(pointer, precision));
    }
    const kind = letter.toLowerCase();
    const bits = BITS[length] ?? (length || kind === "p" ? guest.bits : 32);
    const isReal = "feg".includes(kind);
    const [prefix, digits] = isReal
      ? real(args.double(), kind, flags, Math.min(precision ?? 6, MAX_DECIMALS))
      : whole(args.integer(bits), bits, kind, flags, precision);
    const hasZeros = flags.includes("0") && !isLeft && (isReal || precision === undefined);
    const text = pad(prefix + (hasZeros ? digits.padStart(width - prefix.length, "0") : digits));
    return letter === kind ? text : text.toUpperCase();
  };
  return guest.string(format).replace(CONVERSION, convert);
}

function signOf(isNegative: boolean, flags: string): string {
  return isNegative ? "-" : ["+", " "].find((flag) => flags.includes(flag)) ?? "";
}

function whole(
  raw: bigint,
  bits: number,
  kind: string,
  flags: string,
  precision: number = 1,
): [prefix: string, digits: string] {
  const isSigned = kind === "d" || kind === "i";
  const value = isSigned ? BigInt.asIntN(bits, raw) : BigInt.asUintN(bits, raw);
  if (kind === "p" && value === 0n) return ["", "(nil)"];
  const magnitude = value === 0n ? "" : (value < 0n ? -value : value).toString(RADIXES[kind] ?? 10);
  const digits = magnitude.padStart(precision, "0");
  if (isSigned) return [signOf(value < 0n, flags), digits];
  const isMarked = value !== 0n && kind !== "u" && (kind === "p" || flags.includes("#"));
  return [!isMarked ? "" : kind === "o" ? "0" : "0x", digits];
}

function real(
  value: number,
  kind: string,
  flags: string,
  precision: number,
): [prefix: string, digits: string] {
  const sign = signOf(value < 0, flags);
  const magnitude = Math.abs(value);
  if (!Number.isFinite(value)) return [sign, Number.isNaN(value) ? "nan" : "inf"];
  const scientific = (decimals: number): string =>
    magnitude.toExponential(decimals).replace(/(?<=e.)\d$/, "0$&");
  if (kind === "f") return [sign, magnitude.toFixed(precision)];
  if (kind === "e") return [sign, scientific(precision)];

  const decimals = Math.max(precision - 1, 0);
  const exponent = Number(scientific(decimals).split("e")[1]);
  const digits = exponent < -4 || exponent > decimals
    ? scientific(decimals)
    : magnitude.toFixed(Math.min(decimals - exponent, MAX_DECIMALS));
  return [sign, digits.replace(/(\.\d*?)0*(?=e|$)/, "$1").replace(/\.(?=e|$)/, "")];
}
