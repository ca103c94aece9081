import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { HEAP_BASE } from "../src/machine/layout.ts";
import type { Toolchain } from "../src/languages/c/compiler/toolchain.ts";
import { passesProbe } from "../src/toolchain/probe.ts";
import { COMPILERS, loadFunctions, nativeOutput, toolchainOf, WIDTHS } from "./support/c.ts";
import { kitText } from "./support/cli.ts";

const SPECIMENS = { use_the_language: "language.c", call_the_library: "library_calls.c" };

describe("C, translated to WebAssembly", { skip: Deno.build.os !== "linux" }, () => {
  for (const bits of WIDTHS) {
    for (const [main, file] of Object.entries(SPECIMENS)) {
      it(`prints what gcc prints for ${file} on ${bits} bits, under both compilers`, async () => {
        const source = kitText(`tests/specimens/c/${file}`);
        const wanted = await nativeOutput(`${source}\nint main(void) { ${main}(); }`, bits);
        assert.ok(wanted.split("\n").length > 10);
        for (const compiler of COMPILERS) {
          const { machine, call } = await loadFunctions(source, [main], bits, compiler);
          call(main);
          assert.equal(machine.fault, undefined);
          assert.equal(machine.output.take(), wanted, compiler);
        }
      });
    }
  }
});

describe("the checks inside compiled C", () => {
  const KINDS = ["char", "short", "int", "long long", "Loose2", "Loose4", "Loose8"];
  const SOURCE = `
    typedef short __attribute__((aligned(1))) Loose2;
    typedef int __attribute__((aligned(1))) Loose4;
    typedef long long __attribute__((aligned(1))) Loose8;
    char variable[13];
    const char constant[13] = "constant";
    ${KINDS.map((type, at) => `void read${at}(${type} *at) { *at + 1; }`).join("\n")}
    ${KINDS.map((type, at) => `void write${at}(${type} *at) { *at = 1; }`).join("\n")}
    const char *where(int which) { return which ? constant : variable; }`;
  const NAMES = KINDS.flatMap((_, at) => [`read${at}`, `write${at}`]);

  for (const bits of WIDTHS) {
    // An observer sends every access to the machine itself.
    it(`pass and count just what the machine does, on ${bits} bits`, async () => {
      const { machine, call } = await loadFunctions(SOURCE, [...NAMES, "where"], bits);
      const statics = [0, 1].map((which) => call("where", which) as number);
      machine.sbrk(61);
      machine.memory.own(HEAP_BASE + 24, 10);
      const seen = new Set<string | undefined>();
      for (const base of [HEAP_BASE, ...statics]) {
        for (let address = base - 9; address < base + 70; address++) {
          for (const name of NAMES) {
            const [inline, observed] = [undefined, () => {}].map((observer) => {
              machine.observer = observer;
              call(name, address);
              return [machine.fault?.kind, machine.fault?.message, machine.meter.accesses];
            });
            assert.deepEqual(inline, observed, `${name} at ${address - base}`);
            seen.add(inline[0] as string);
          }
        }
      }
      assert.deepEqual(seen, new Set([undefined, "bad-address", "payload-write"]));
    });
  }
});

describe("the compiler's warnings", () => {
  const SOURCE = `int careless(int size) {
    int found, *cast = (int *)(short)size;
    if (size = 3) size + 1;
    while (size--) found = size && size || size;
    if (found) return misspelled(1);
  }`;
  for (const compiler of COMPILERS) {
    it(`are those that point at a bug, from ${compiler}`, async () => {
      const { warnings } = await loadFunctions(SOURCE, ["careless"], 64, compiler);
      assert.deepEqual(warnings.map(({ location }) => location.line).sort(), [2, 3, 5, 6]);
      assert.match(warnings.at(-1)!.message, /^cast to/);
    });
  }
});

describe("the test of a compiler", () => {
  const tampered = (edit: (module: string) => string): Toolchain => {
    const clang = toolchainOf("clang");
    const run: Toolchain["run"] = async (job) => {
      const result = await clang.run(job);
      const module = edit(new TextDecoder().decode(result.output));
      return { ...result, output: new TextEncoder().encode(module) };
    };
    return { identity: "tampered", run };
  };

  it("passes a sound one, and none that is misread", async () => {
    assert.ok(await passesProbe(tampered((module) => module), 64));
    for (
      const [from, to] of [[" mul ", " add "], ["getelementptr", "ptradd"], ["!dbg", "!where"]]
    ) {
      assert.ok(
        !await passesProbe(tampered((module) => module.replaceAll(from, to)), 64),
        to,
      );
    }
  });
});
