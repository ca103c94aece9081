import assert from "node:assert/strict";
import { describe, it } from "node:test";
import * as fc from "fast-check";
import { formatRep, InputError, parseRep, type Trace, TraceBuilder } from "../mod.ts";
import { classicTotals } from "../src/traces/classic_table.ts";
import { readTrace } from "../src/catalog/read_trace.ts";
import { recordedTraces } from "../src/traces/recorded.ts";
import { kitPath } from "../src/host/paths.ts";
import recorded from "../src/traces/recorded.json" with { type: "json" };
import { OversizedTrace, parseTrace } from "../src/traces/parse_rep.ts";
import { ceilingOf, demandOf } from "../src/traces/trace_file.ts";
import { kitText, scratch } from "./support/cli.ts";

const callsOf = ({ operations, slots, sizes }: Trace) =>
  Array.from(operations, (operation, at) => `${"arf"[operation]} ${slots[at]} ${sizes[at]}`);
const parse = (...lines: (string | number)[]) => parseRep(lines.join("\n"), "t.rep");
const classic = (...lines: string[]) => parse(4096, 9, lines.length, 1, ...lines);

describe("a .rep file's header", () => {
  for (
    const [first, last, dialect, weight] of [
      [4, 0, "classic", "both"],
      [20_000, 1, "classic", "both"],
      [0, 0, "2015", "none"],
      [1, 1, "2015", "both"],
      [2, 2, "2019", "utilization"],
      [3, 512, "2019", "speed"],
    ]
  ) {
    it(`is ${dialect} with weight ${weight} for ${first} … ${last}`, () => {
      const trace = parse(first, 1, 1, last, "a 0 8");
      assert.deepEqual([trace.dialect, trace.weight], [dialect, weight]);
    });
  }

  it("may claim billions of ids at no cost", () => {
    const trace = parse(4096, 9e12, 4, 1, "a 8000000000000 8", "a 5 9", "f -1", "f 8000000000000");
    assert.equal(trace.slotCount, 2);
    assert.deepEqual(callsOf(trace), ["a 0 8", "a 1 9", "f -1 0", "f 0 0"]);
  });
});

describe("a .rep file's operations", () => {
  it("take the last size again where there is none", () => {
    assert.deepEqual([...classic("a 0", "a 1 7", "f 1", "a 2", "r 2 9", "a 3").sizes], [
      ...[0, 7, 0, 7, 9, 9],
    ]);
  });

  it("keep the old block of an id that is used again", () => {
    assert.equal(demandOf(classic("a 0 10", "a 0 20", "f 0", "a 1 25")).peakBytes, 35);
  });

  it("may resize an id that was never allocated, and resize to 0", () => {
    assert.equal(demandOf(classic("r 5 10", "r 5 30", "r 5 0", "a 0 29")).peakBytes, 30);
  });

  it("end at the declared count", () => {
    assert.deepEqual(callsOf(parse(1, 1, 1, 0, "a 0 8", "f 0", "junk")), ["a 0 8"]);
  });

  it("keep their lines, past blank ones and comments", () => {
    assert.deepEqual([...parse("", 9, 1, 2, 1, "a 0 8 ", "", "# a remark", "f 0").lines], [6, 9]);
  });
});

describe("a trace that was saved in another way", () => {
  const text = "4096\n2\n3\n1\na 0 24\nr 1 7\nf 0\n";
  const utf16 = (text: string, littleEndian: boolean) => {
    const view = new DataView(new ArrayBuffer(2 * text.length));
    [...text].forEach((unit, at) => view.setUint16(2 * at, unit.charCodeAt(0), littleEndian));
    return new Uint8Array(view.buffer);
  };
  const ways = {
    "a BOM": `\ufeff${text}`,
    "UTF-16LE and CRLF": utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`, true),
    "UTF-16BE": utf16(`\ufeff${text}`, false),
    "UTF-16 and no BOM": utf16(text, true),
    "CR": text.replaceAll("\n", "\r"),
    "tabs": text.replaceAll(" ", "\t"),
    "trailing spaces": text.replaceAll("\n", " \t\n"),
    "no final newline": text.trimEnd(),
  };
  for (const [way, content] of Object.entries(ways)) {
    it(`reads the same with ${way}`, () => {
      using folder = scratch();
      assert.deepEqual(readTrace(folder.write("t.rep", content)), parseRep(text, "t.rep"));
    });
  }
});

describe("a malformed trace", () => {
  const cases: [() => unknown, RegExp][] = [
    [() => parse(""), /^t\.rep:1: the file is empty$/],
    [() => parse(9, 1), /^t\.rep:2: the file ends inside its 4-line header$/],
    [
      () => parse("a 0 8"),
      /^t\.rep:1: expected a whole number .* found "a 0 8"; .* must be named \.script$/,
    ],
    [() => parse("==12== Memcheck"), /from-valgrind converts/],
    [() => parse(9, 1, 5_000_001, 1), /^t\.rep:3: .* limit of 5,000,000 operations$/],
    [() => parse(9, "9".repeat(400), 0, 1), /^t\.rep:2: .* 2\^53 ids/],
    [() => parse(9, 1, 5_000_000, 1, "a 0 8"), /^t\.rep:5: the file ends after 1 operation, but/],
    [() => classic("a 0 8", "x 0"), /^t\.rep:6: expected "a ID SIZE", .* found "x 0"$/],
    [() => classic("f"), /^t\.rep:5: "f" needs an id$/],
    [() => classic("a -1 8"), /expected an id of 0 or more, found "-1"$/],
    [() => classic("a 9 8"), /id 9 is not below the header's 9 ids$/],
    [() => classic("a 0 -8"), /expected a size .* found "-8"$/],
    [() => classic("a 0 1.5"), /expected a size .* found "1.5"$/],
    [() => classic("a 0 8 8"), /nothing after the size/],
    [() => classic("f 0 8"), /nothing after the id/],
  ];
  for (const [read, message] of cases) {
    it(`is refused with ${message}`, () => assert.throws(read, { name: "InputError", message }));
  }

  it("is told from one that is only too large for the machine", () => {
    const oversized = (message: RegExp) => (error: unknown) =>
      error instanceof OversizedTrace && message.test(error.message);
    assert.throws(() => classic("a 0 4294967296"), oversized(/^t\.rep:5: .* 32 bits$/));
    assert.throws(() => classic("a 0 200000000", "a 1 200000000"), oversized(/:6: .* 256 MiB$/));
    assert.throws(() => classic("a 0 4294967296", "?"), /t\.rep:6: expected/);
  });
});

describe("a .script file", () => {
  const script = (...lines: string[]) => parseTrace(lines.join("\r\n"), "t.SCRIPT");

  it("has no header, any ids, and comments on lines of their own or after an operation", () => {
    const trace = script("# Two blocks", "", "a 700 24 # one", " a\t3 0", "r 700 48", "f 3#gone");
    assert.deepEqual(callsOf(trace), ["a 0 24", "a 1 0", "r 0 48", "f 1 0"]);
    assert.deepEqual([trace.dialect, trace.weight, [...trace.lines]], ["script", "both", [
      3,
      4,
      5,
      6,
    ]]);
  });

  const refusals: [string[], RegExp][] = [
    [["# nothing"], /:1: the file has no operation$/],
    [["a 0 8", "a 1"], /:2: "a" needs a size$/],
    [["f -1"], /:1: expected an id of 0 or more/],
    [["f 0 8"], /:1: expected nothing after the id/],
    [["a 0 8 9 # why"], /:1: expected nothing after the size, found "9"$/],
    [["a 99999999999 8"], /:1: id 99999999999 is not below 4,294,967,295$/],
    [["20000", "1", "1", "1", "a 0 8"], /:1: .*must be named \.rep$/],
  ];
  for (const [lines, cause] of refusals) {
    it(`refuses ${lines.join(" / ")}`, () => assert.throws(() => script(...lines), cause));
  }
});

describe("a trace's ceiling", () => {
  it("sets the peak of the requests against the peak of the rounded ones, wherever that is", () => {
    const trace = classic("a 0 32", "f 0", "a 1 1", "a 2 1", "a 3 1");
    assert.deepEqual([4, 8, 16].map((alignment) => ceilingOf(trace, alignment)), [
      100,
      100,
      200 / 3,
    ]);
    assert.equal(ceilingOf(classic("a 0 0"), 8), 100);
  });
});

describe("traces at random", () => {
  const call = fc.tuple(fc.constantFrom("a", "r", "f", "null"), fc.nat(12), fc.nat(100_000));
  const traces = fc.array(call, { maxLength: 60 }).map((calls) => {
    const builder = new TraceBuilder();
    for (const [letter, slot, size] of calls) {
      if (letter === "a") builder.allocate(size, slot);
      else if (letter === "r") builder.resize(slot, size);
      else builder.release(letter === "f" ? slot : -1);
    }
    return builder.build("t.rep");
  });
  // Slots are only names, and the reader may choose others.
  const renamed = (trace: Trace) => {
    const order = [...new Set([-1, ...trace.slots])];
    return callsOf({ ...trace, slots: trace.slots.map((slot) => order.indexOf(slot)) });
  };

  it("are read back as they were written", () => {
    const property = fc.property(traces, (trace) => {
      const read = parseRep(formatRep(trace), "t.rep");
      assert.deepEqual(renamed(read), renamed(trace));
      assert.equal(read.dialect, "classic");
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  const formats = {
    "t.rep": formatRep,
    "t.script": (trace: Trace) =>
      formatRep(trace).split("\n").slice(4).join(" # call\n").replaceAll("-1", "0"),
  };
  for (const [name, format] of Object.entries(formats)) {
    it(`give a sound ${name} or one line of error, however they are damaged`, () => {
      const scrap = fc.oneof(
        fc.constantFrom("\n", "\r", " ", "-1", "f", "#", "\0", "4294967296", "9".repeat(400)),
        fc.string({ unit: "binary", maxLength: 4 }),
      );
      const damages = fc.array(fc.tuple(fc.nat(), fc.nat(6), scrap), {
        minLength: 1,
        maxLength: 3,
      });
      const outcomes = new Set<string>();
      const property = fc.property(traces, damages, (trace, damages) => {
        const text = damages.reduce((text, [place, cut, scrap]) => {
          const at = place % (text.length + 1);
          return text.slice(0, at) + scrap + text.slice(at + cut);
        }, format(trace));
        let read;
        try {
          read = parseTrace(text, name);
        } catch (error) {
          assert.ok(error instanceof InputError, String(error));
          assert.match(error.message, /^t\.\w+:\d+: [^\n]{1,400}$/);
          return void outcomes.add("refused");
        }
        assert.ok(read.slotCount <= read.operations.length);
        assert.ok(read.slots.every((slot) => slot >= -1 && slot < read.slotCount));
        outcomes.add("read");
      });
      fc.assert(property, { seed: 1, numRuns: 3000 });
      assert.equal(outcomes.size, 2);
    });
  }
});

describe("the recorded traces", () => {
  it("are the same in recorded.json as in traces/", () => {
    const files = [...Deno.readDirSync(kitPath("traces"))].filter(({ name }) =>
      name.endsWith(".rep")
    );
    const texts = files.map(({ name }) => [name.replace(".rep", ""), kitText(`traces/${name}`)]);
    assert.deepEqual(recorded.traces, Object.fromEntries(texts));
  });

  it("have the figures of the manual", () => {
    const figures = recordedTraces().map((
      trace,
    ) => [trace.operations.length, demandOf(trace).peakBytes]);
    assert.deepEqual(figures, [[2271, 58_329], [2369, 220_729], [4987, 273_381]]);
  });
});

describe("the classic totals", () => {
  const trace = { name: "t", valid: true, operations: 3000, accesses: 6000, seconds: 0.01 };

  it("count each trace for what its weight says", () => {
    const totals = classicTotals([
      { ...trace, utilization: 80 },
      { ...trace, utilization: 40, seconds: 9, weight: "utilization" },
      { ...trace, utilization: 1, seconds: 0.03, accesses: 12_000, weight: "speed" },
      { ...trace, utilization: 1, seconds: 9, weight: "none" },
      { name: "s", valid: false, skipped: true, operations: 5 },
    ]);
    assert.deepEqual(totals, {
      utilization: 60,
      ceiling: null,
      kops: 150,
      work: 3,
      index: 36 + 10,
    });
  });

  it("have no index without a scored trace, and 0 with an invalid one", () => {
    assert.equal(classicTotals([{ ...trace, utilization: 9, weight: "none" }]).index, null);
    assert.equal(
      classicTotals([{ ...trace, utilization: 9 }, { ...trace, valid: false }]).index,
      0,
    );
  });
});
