import pMap from "p-map";
import { Fault } from "../../../machine/fault.ts";
import { DEFAULT_ALIGNMENT } from "../../../machine/layout.ts";
import { binaryOf } from "./binary.ts";
import {
  type Binary,
  type CBuild,
  type CompileRequest,
  fileOf,
  loadFault,
  macroFlags,
  type Rejection,
} from "./build.ts";
import { Diagnostics, WARNING_FLAGS } from "./diagnostics.ts";
import type { CForm, CVariant } from "./form.ts";
import type { Toolchain } from "./toolchain.ts";

/** The compiler knows the entry file by this name, since its own might pass for a flag. */
const ENTRY = "heaplab-entry.c";
/** What the kit puts before the entry file. */
const PRELUDE = "include/heaplab-prelude.h";
const MAX_PARALLEL_VARIANTS = 4;
const MAX_MODULE_BYTES = 8 * 2 ** 20;
const MAX_TRIES = 4;

const FLAGS = [
  // clang is only the front end: it writes LLVM's assembly language, and runs no pass on it.
  ["-S", "-emit-llvm", "-O0", "-g", "-fno-discard-value-names", "-Xclang", "-disable-llvm-passes"],
  ["-fintegrated-cc1", "-fno-crash-diagnostics", "-fno-color-diagnostics", "-ferror-limit=8"],
  ["-std=gnu11", "-fwrapv", "-fsigned-char", "-fno-common", "-ffp-contract=off"],
  ["-nostdinc", "-isystem", "include", "-include", PRELUDE],
  // Unoptimised, an inline function that is not static would be left without a body.
  ["-Dinline=", "-D__inline=", "-D__inline__="],
  // The same file must give the same program on any day.
  ["__DATE__", "__TIME__", "__TIMESTAMP__"].map((name) => `-D${name}="unknown"`),
  WARNING_FLAGS,
].flat();

// These targets lay out every type as i386 and x86-64 Linux do, but for 8-byte fields on 32 bits.
const TARGET_FLAGS = { 32: ["--target=wasm32"], 64: ["--target=wasm64", "-D__x86_64__"] };

/** What to compile, and with what. */
export interface BuildSetup extends CompileRequest {
  readonly form: CForm;
  readonly toolchain: Toolchain;
  /** The kit's headers, by the names that `#include` takes. */
  readonly headers: Readonly<Record<string, string>>;
}

/** Compiles every variant of a submission. What is wrong with the file is part of the result. */
export async function buildC(setup: BuildSetup): Promise<CBuild> {
  const { form, submission: { bits = 32 } } = setup;
  const pipeline = new Pipeline(setup);
  const first = await pipeline.compile(form.variants[0]);
  const rest = await pMap(
    "wasm" in first ? form.variants.slice(1) : [],
    (variant) => pipeline.compile(variant),
    { concurrency: MAX_PARALLEL_VARIANTS },
  );
  return { form, bits, variants: [first, ...rest] };
}

class Pipeline {
  readonly #setup: BuildSetup;
  readonly #files: Record<string, string> = {};
  readonly #names = new Map<string, string>();
  /** The text of all the submission's files and macros. */
  readonly #source: string;
  /** By their flags, and by what clang wrote: a macro that makes no difference needs no binary. */
  readonly #builds = new Map<string, Promise<Binary | Rejection>>();
  readonly #binaries = new Map<string, Omit<Binary, "warnings">>();

  constructor(setup: BuildSetup) {
    const { headers, submission: { entry, files, defines = {} } } = this.#setup = setup;
    for (const [name, text] of Object.entries(headers)) this.#files[`include/${name}`] = text;
    for (const [name, text] of Object.entries(files)) {
      this.#files[name === entry ? ENTRY : name] = withoutFalseSplices(text);
      this.#names.set(name, name);
    }
    this.#names.set(ENTRY, entry);
    this.#source = [files, defines].flatMap(Object.values).join("\n");
    const usesWords = /\bmem_(read|write)\b/.test(this.#source);
    this.#files[PRELUDE] = usesWords ? "#include <heaplab/mem_words.h>\n" : "";
  }

  compile({ macros }: CVariant): Promise<Binary | Rejection> {
    const { bits = 32, defines, alignment = DEFAULT_ALIGNMENT } = this.#setup.submission;
    const key = String(
      macroFlags(macros).filter((flag) => this.#source.includes(flag.slice(2, flag.indexOf("=")))),
    );
    if (!this.#builds.has(key)) {
      const all = { __HEAPLAB_ALIGNMENT__: alignment, ...macros, ...defines };
      const args = [...FLAGS, ...TARGET_FLAGS[bits], ...macroFlags(all)];
      this.#builds.set(
        key,
        this.#build(args).catch((error) => {
          if (error instanceof Fault) return { message: error.message, details: error.details };
          throw error;
        }),
      );
    }
    return this.#builds.get(key)!;
  }

  async #build(args: string[]): Promise<Binary> {
    const files = { ...this.#files };
    for (let tries = 1;; tries++) {
      const { module, diagnostics } = await this.#run(args, files);
      if (module !== undefined) {
        if (!this.#binaries.has(module)) {
          this.#binaries.set(module, binaryOf({ text: module, names: this.#names }, this.#setup));
        }
        return { ...this.#binaries.get(module)!, warnings: diagnostics.warnings };
      }
      const declarations = diagnostics.misguessed.flatMap((name) =>
        this.#declarationOf(name) ?? []
      );
      if (declarations.length === 0 || tries === MAX_TRIES) throw diagnostics.fault;
      files[PRELUDE] += declarations.join("");
    }
  }

  async #run(
    args: string[],
    files: Record<string, string>,
  ): Promise<{ module?: string; diagnostics: Diagnostics }> {
    const { toolchain, limits: { compileSeconds: seconds } } = this.#setup;
    const output = "plain.ll";
    const result = await toolchain.run({
      args: [...args, ENTRY, "-o", output],
      files,
      output,
      seconds,
    });
    if (result.status === "timed out") {
      throw new Fault("load", `took the compiler past its time limit of ${seconds} s`, {
        reason: "time-limit",
      });
    }
    if (result.status === "stopped") {
      throw new Fault("load", "made the compiler crash, or run out of memory", {
        reason: "compiler-crashed",
      });
    }
    const diagnostics = new Diagnostics(result.messages, (path) => fileOf(path, this.#names));
    if (!result.output) return { diagnostics };
    if (result.output.length > MAX_MODULE_BYTES) throw loadFault("expands to far too much code");
    // The folder that it was compiled in is the only thing to differ between two runs.
    const module = new TextDecoder().decode(result.output).replace(/, directory: "[^"]*"/g, "");
    return { module, diagnostics };
  }

  // A file may call mm_checkheap above its definition, since its course's mm.h declares it, with a
  // type that differs from course to course. gcc lets any function that returns void be called so.
  #declarationOf(name: string): string | undefined {
    const pattern = String.raw`\b(static\s+)?(?:inline\s+)?(void|bool|_Bool)\s+${name}\s*\(`;
    const [, storage = "", type] = new RegExp(pattern).exec(this.#source) ?? [];
    return type && `${storage}${type === "void" ? type : "_Bool"} ${name}();\n`;
  }
}

// In Shift JIS, GBK and Big5, a character's second byte may be a backslash. At the end of a comment
// it would swallow the next line.
function withoutFalseSplices(text: string): string {
  return text.split("\n")
    .map((line) => line.includes("//") ? line.replace(/(?<=\P{ASCII})\\$/u, "") : line)
    .join("\n");
}
