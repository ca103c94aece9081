// The scratch pad's language: one statement to a line, or several separated by semicolons.
//
//   strategy = 2        an option of the lab
//   limit = 4096        the most bytes that the heap may have
//   a = malloc(24)      a call whose block gets a name
//   free(a)

import { InputError } from "../base/input_error.ts";
import { clip, counted, grouped } from "../base/text.ts";
import { MAX_HEAP_SIZE } from "../machine/layout.ts";
import type { Lab } from "../manifest/lab.ts";
import { resolveOptions } from "../manifest/options.ts";
import type { Call, Pointer } from "../referee/call.ts";
import type { Scenario } from "../scenario/play.ts";

/** What a scratch pad says. */
export interface Scratch {
  readonly scenario: Scenario & { readonly kind: "repro" };
  /** The line of each call. The calls of the lab's `prepare` come before these. */
  readonly lines: readonly number[];
  /** The name of each block that has one, by its id. */
  readonly names: Readonly<Record<number, string>>;
  /** The statements alone, without comments: all that a link carries. */
  readonly statements: readonly string[];
}

/** A statement that cannot be read. */
export class ScratchError extends InputError {
  readonly line: number;

  constructor(line: number, message: string) {
    super(message);
    this.line = line;
  }
}

const MAX_CALLS = 1000;
const NUMBER = String.raw`-?(?:0x[\da-f]+|\d+)`;
const SETTING = new RegExp(String.raw`^(\w+) ?= ?(${NUMBER})$`, "i");
/** A declaration in C's or TypeScript's manner is let through, since both come by habit. */
const CALL = /^(?:(?:const |let |var |\w+ ?\* ?)?([a-z_]\w*) ?= ?)?(\w+) ?\(([^()]*)\)$/i;
const ARGUMENT = new RegExp(`^(?:(${NUMBER})|([a-z_]\\w*)(?: ?([+-]) ?(${NUMBER}))?)$`, "i");

/** Reads a scratch pad. Throws a {@linkcode ScratchError}. */
export function parseScratch(text: string, lab: Lab): Scratch {
  const reader = new Reader(lab);
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    for (const part of line.replace(/(\/\/|#(?!\d)).*/s, "").split(";")) {
      const statement = part.replace(/\s+/g, " ").trim();
      try {
        if (statement) reader.read(statement, index + 1);
      } catch (error) {
        throw error instanceof InputError ? new ScratchError(index + 1, error.message) : error;
      }
    }
  }
  return reader.finish();
}

class Reader {
  readonly #lab: Lab;
  readonly #calls: Call[] = [];
  readonly #lines: number[] = [];
  readonly #statements: string[] = [];
  readonly #names: Record<number, string> = {};
  readonly #blocks = new Map<string, number>();
  /** The blocks that were freed. */
  readonly #gone = new Set<number>();
  #options: Record<string, number> = {};
  #limit: number | undefined;
  #nextBlock = 0;

  constructor(lab: Lab) {
    this.#lab = lab;
  }

  read(statement: string, line: number): void {
    const setting = SETTING.exec(statement);
    const call = CALL.exec(statement);
    if (setting) this.#set(setting[1], numberOf(setting[2]));
    else if (call) this.#call(call[1], call[2], call[3], line);
    else {
      const { allocate, release } = this.#lab.roles;
      throw new InputError(
        `Cannot read "${clip(statement, 40)}". Write a call, such as a = ${allocate}(24) or ` +
          `${release}(a), with plain numbers.`,
      );
    }
    this.#statements.push(statement);
  }

  finish(): Scratch {
    const options = resolveOptions(this.#lab, this.#options);
    const setup = { options, limit: this.#limit };
    return {
      scenario: { kind: "repro", options, recording: { setup, calls: this.#calls } },
      lines: this.#lines,
      names: this.#names,
      statements: this.#statements,
    };
  }

  #set(name: string, value: number): void {
    if (this.#calls.length > 0) throw new InputError(`Set ${name} before the first call.`);
    if (name !== "limit") {
      this.#options = { ...this.#options, [name]: value };
      resolveOptions(this.#lab, this.#options);
    } else if (value < 0 || value > MAX_HEAP_SIZE) {
      throw new InputError(`The limit must be from 0 to ${grouped(MAX_HEAP_SIZE)} bytes.`);
    } else this.#limit = value;
  }

  #call(target: string | undefined, written: string, list: string, line: number): void {
    if (this.#calls.length === MAX_CALLS) {
      throw new InputError(`The scratch pad takes at most ${counted(MAX_CALLS, "call")}.`);
    }
    const args = list.trim() ? list.split(",").map((arg) => this.#argument(arg.trim())) : [];
    const call = this.#callOf(this.#functionCalled(written), args);
    if (target !== undefined) {
      if (call.block === undefined) throw new InputError(`${written} returns no block to name.`);
      if (/^null$/i.test(target)) throw new InputError(`${target} cannot be a block's name.`);
      const earlier = this.#names[call.block]?.split("/") ?? [];
      this.#blocks.set(target, call.block);
      this.#names[call.block] = [...new Set([...earlier, target])].join("/");
    }
    this.#calls.push(call);
    this.#lines.push(line);
  }

  /** C's three names work in every lab, so that the same calls can be tried in any of them. */
  #functionCalled(written: string): string {
    const { functions, roles } = this.#lab;
    if (functions.includes(written)) return written;
    const usual = { malloc: roles.allocate, free: roles.release, realloc: roles.resize };
    const name = new Map(Object.entries(usual)).get(written);
    if (name) return name;
    throw new InputError(`This lab has no ${clip(written, 40)}. It has ${functions.join(", ")}.`);
  }

  #callOf(name: string, args: (number | Pointer)[]): Call {
    const { allocate, allocateDefaults = [], release, resize, walkHeap, walkFree } =
      this.#lab.roles;
    const [first, second] = args;
    const demand = (holds: boolean, example: string): void => {
      if (!holds) throw new InputError(`Write it like this: ${example}`);
    };
    if (name === allocate) {
      const fits = args.length >= 1 && args.length <= 1 + allocateDefaults.length;
      demand(fits && args.every(isSize), `a = ${name}(${[24, ...allocateDefaults].join(", ")})`);
      return { role: "allocate", name, args, block: this.#nextBlock++, mayFail: true };
    }
    if (name === resize) {
      demand(args.length === 2 && isSize(second), `a = ${name}(a, 100)`);
      if (!this.#isOwned(first)) {
        throw new InputError(`${name} needs NULL, or a block that has not been freed.`);
      }
      // A block keeps its id when it is resized.
      const block = typeof first === "object" ? first.block : this.#nextBlock++;
      if (second === 0) this.#gone.add(block);
      return { role: "resize", name, args, block, mayFail: true };
    }
    if (name === release) {
      demand(args.length === 1, `${name}(a)`);
      // A double free or a stray pointer is passed on as it is, to see what the allocator does.
      if (!this.#isOwned(first)) return { role: "other", name, args };
      if (typeof first === "object") this.#gone.add(first.block);
      return { role: "release", name, args };
    }
    return { role: name === walkHeap || name === walkFree ? "inspect" : "other", name, args };
  }

  #isOwned(arg: number | Pointer): boolean {
    return typeof arg === "number" ? arg === 0 : arg.offset === 0 && !this.#gone.has(arg.block);
  }

  #argument(text: string): number | Pointer {
    const [, number, name, sign, offset = "0"] = ARGUMENT.exec(text) ?? [];
    if (number) return numberOf(number);
    if (!name) throw new InputError(`"${clip(text, 40)}" is neither a number nor a block's name.`);
    if (/^null$/i.test(text)) return 0;
    const block = this.#blocks.get(name);
    if (block === undefined) throw new InputError(`No block is named ${clip(name, 40)} yet.`);
    return { block, offset: sign === "-" ? -numberOf(offset) : numberOf(offset) };
  }
}

function isSize(arg: number | Pointer): boolean {
  return typeof arg === "number" && arg >= 0;
}

function numberOf(text: string): number {
  const value = text.startsWith("-") ? -Number(text.slice(1)) : Number(text);
  if (Math.abs(value) >= 2 ** 32) {
    throw new InputError(`${clip(text, 40)} does not fit in 32 bits.`);
  }
  return value;
}
