import pMap from "p-map";
import { clip } from "../../../base/text.ts";
import { Fault } from "../../../machine/fault.ts";
import { DATA_BASE, memoryBytes, STATICS_TABLE } from "./abi.ts";
import {
  type Binary,
  type CBuild,
  type CompileRequest,
  loadFault,
  macroFlags,
  type Rejection,
} from "./build.ts";
import type { CForm, CVariant } from "./form.ts";
import { instrument } from "./ir/instrument.ts";
import { checkRequirements } from "./requirements.ts";
import type { Job, Toolchain } from "./toolchain.ts";

/** The compiler knows the entry file by this name, since its own might pass for a flag. */
const ENTRY = "heaplab-entry.c";
const INCLUDE_FOLDER = "include";
const MAX_PARALLEL_VARIANTS = 4;
const MAX_MODULE_BYTES = 8 * 2 ** 20;

const COMMON_FLAGS = [
  "--target=wasm32",
  "-mbulk-memory",
  "-mmutable-globals",
  "-fintegrated-cc1",
  "-fno-crash-diagnostics",
  "-fno-color-diagnostics",
  // Warnings are not shown, and those that a new clang turns into errors must not stop old C.
  "-Wno-everything",
];

const SOURCE_FLAGS = [
  ["-std=gnu11", "-fwrapv", "-fsigned-char", "-fno-common", "-ferror-limit=8"],
  ["-nostdinc", "-isystem", INCLUDE_FOLDER, "-fno-gnu-inline-asm"],
  // Unoptimised, an inline function that is not static would be left without a body.
  ["-Dinline=", "-D__inline=", "-D__inline__="],
  // The same file must give the same program on any day.
  ["__DATE__", "__TIME__", "__TIMESTAMP__"].map((name) => `-D${name}="unknown"`),
].flat();

// No pass may inline, merge or drop an access, either before the hooks go in or after.
const NO_PASSES = ["-Xclang", "-disable-llvm-passes"];
const PLAIN_FLAGS = ["-S", "-emit-llvm", "-O0", "-g", "-fno-discard-value-names", ...NO_PASSES];
// With zeroed variables kept among the others, each is followed by its gap.
const CHECKED_FLAGS = ["-O1", "-fno-zero-initialized-in-bss", ...NO_PASSES];
// The optimiser must not take the submission's malloc for the library's.
const BARE_FLAGS = ["-O2", "-fno-strict-aliasing", "-fno-builtin-malloc", "-fno-builtin-calloc"];

const LINK_FLAGS = [
  ["--no-entry", "--import-memory", "--allow-undefined", "--strip-all", "--threads=1"],
  // The sandbox points the stack at a place of its own.
  [`--global-base=${DATA_BASE}`, "-z", "stack-size=16", "--export=__stack_pointer"],
  "--export=__data_end",
].flat();

/** What to compile, and with what. */
export interface BuildSetup extends CompileRequest {
  readonly form: CForm;
  readonly toolchain: Toolchain;
  /** The kit's headers, by the names that `#include` takes. */
  readonly headers: Readonly<Record<string, string>>;
}

/** Compiles every variant of a submission. What is wrong with the file is part of the result. */
export async function buildC(setup: BuildSetup): Promise<CBuild> {
  const { form } = setup;
  const pipeline = new Pipeline(setup);
  const first = await pipeline.compile(form.variants[0]);
  const rest = await pMap(
    "wasm" in first ? form.variants.slice(1) : [],
    (variant) => pipeline.compile(variant),
    { concurrency: MAX_PARALLEL_VARIANTS },
  );
  return { form, variants: [first, ...rest] };
}

/** From C to LLVM's assembly, which is instrumented, to an object file, to WebAssembly. */
class Pipeline {
  readonly #setup: BuildSetup;
  readonly #sources: Record<string, string> = {};
  /** A macro that the file never looks at makes no difference, and needs no second binary. */
  readonly #binaries = new Map<string, Promise<Binary>>();

  constructor(setup: BuildSetup) {
    this.#setup = setup;
    for (const [name, text] of Object.entries(setup.headers)) {
      this.#sources[`${INCLUDE_FOLDER}/${name}`] = text;
    }
    for (const [name, text] of Object.entries(setup.submission.files)) {
      this.#sources[name === setup.submission.entry ? ENTRY : name] = withoutFalseSplices(text);
    }
  }

  async compile(variant: CVariant): Promise<Binary | Rejection> {
    try {
      const source = [...COMMON_FLAGS, ...SOURCE_FLAGS, ...macroFlags(variant), ENTRY];
      const bytes = await this.#run(
        "clang",
        [...PLAIN_FLAGS, ...source],
        this.#sources,
        "plain.ll",
      );
      if (bytes.length > MAX_MODULE_BYTES) throw loadFault("expands to far too much code");
      // The folder that it was compiled in is the only thing to differ between two runs.
      const module = new TextDecoder().decode(bytes).replace(/, directory: "[^"]*"/g, "");
      if (!this.#binaries.has(module)) this.#binaries.set(module, this.#finish(module, source));
      return await this.#binaries.get(module)!;
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      return { message: error.message, details: error.details };
    }
  }

  async #finish(plain: string, source: string[]): Promise<Binary> {
    const { form, limits, timed } = this.#setup;
    const instrumented = instrument(plain, (path) => this.#fileOf(path));
    checkRequirements(instrumented, form, limits.staticBytes);
    const exports = Object.values(form.functions)
      .filter((name) => instrumented.symbols.functions.has(name));
    const [wasm, bare] = await Promise.all([
      this.#build(
        [...COMMON_FLAGS, ...CHECKED_FLAGS, "checked.ll"],
        { "checked.ll": instrumented.module },
        [...exports, STATICS_TABLE],
      ),
      timed ? this.#build([...BARE_FLAGS, ...source], this.#sources, exports) : undefined,
    ]);
    return { ...instrumented.symbols, wasm, bare };
  }

  async #build(
    args: string[],
    files: Job["files"],
    exports: string[],
  ): Promise<Uint8Array<ArrayBuffer>> {
    const object = await this.#run("clang", ["-c", ...args], files, "code.o");
    const linkArgs = [
      ...LINK_FLAGS,
      `--initial-memory=${memoryBytes(this.#setup.limits.staticBytes)}`,
      ...exports.map((name) => `--export=${name}`),
      "code.o",
    ];
    return new Uint8Array(await this.#run("wasm-ld", linkArgs, { "code.o": object }, "code.wasm"));
  }

  async #run(
    tool: Job["tool"],
    args: string[],
    files: Job["files"],
    output: string,
  ): Promise<Uint8Array> {
    const seconds = this.#setup.limits.compileSeconds;
    const job = { tool, args: [...args, "-o", output], files, output, seconds };
    const result = await this.#setup.toolchain.run(job);
    if (result.output) return result.output;
    if (result.status === "failed") throw this.#compileError(result.messages);
    throw result.status === "timed out"
      ? new Fault("load", `took the compiler past its time limit of ${seconds} s`, {
        reason: "time-limit",
      })
      : new Fault("load", "made the compiler crash, or run out of memory", {
        reason: "compiler-crashed",
      });
  }

  #compileError(messages: string): Fault {
    const errors = [...messages.matchAll(/^(?:(.+?):(\d+):\d+: )?.*?error: (.*)$/gm)];
    const [, , , cause = "the compiler gave no reason"] = errors[0] ?? [];
    // An error in one of the kit's headers is the doing of the first line of the file that it names.
    const [location] = [...messages.matchAll(/^(.+?):(\d+):\d+: (?:fatal error|error|note)/gm)]
      .flatMap(([, path, line]) => {
        const file = this.#fileOf(path);
        return file ? [{ file, line: Number(line) }] : [];
      });
    const transcript = `${
      messages.replaceAll(ENTRY, () => this.#setup.submission.entry).trimEnd()
    }\n`;
    const advice = cause.endsWith("file not found")
      ? ["The compiler sees only this file, the .h files beside it, and the kit's own headers."]
      : [];
    return loadFault(`does not compile: ${clip(cause, 200)}`, location, transcript, ...advice);
  }

  #fileOf(path: string): string | undefined {
    const name = path.replace(/^(\.?[\\/])+/, "");
    if (name === ENTRY) return this.#setup.submission.entry;
    return Object.hasOwn(this.#setup.submission.files, name) ? name : undefined;
  }
}

// In Shift JIS, GBK and Big5, a character's second byte may be a backslash. At the end of a comment
// it would swallow the next line.
function withoutFalseSplices(text: string): string {
  return text.split("\n")
    .map((line) => line.includes("//") ? line.replace(/(?<=\P{ASCII})\\$/u, "") : line)
    .join("\n");
}
