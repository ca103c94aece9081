import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { stripVTControlCharacters } from "node:util";
import { findLab } from "../mod.ts";
import { kitPath } from "../src/host/paths.ts";
import { CAUSE_EFFORT, Effort } from "../src/scenario/shrinking/effort.ts";
import { judge } from "../tools/causes/judge.ts";
import { slipsOf, soundAllocators } from "../tools/causes/slips.ts";
import { edited, graded, kitText, lineWith, scratch, task } from "./support/cli.ts";

type Edit = [from: string, to: string];

const LAB4 = kitText("solutions/lab4/allocator.ts");
const OWN_WAYS = kitText("tests/specimens/own_ways/allocator.ts");
const MALLOC = "export function malloc(size: number): number {";
const NO_BACK_LINK: Edit = ["  if (head !== NULL) setPrevious(head, block);\n", ""];
const NO_FOOTER: Edit = ["  store(block + size - WORD, size | state);\n", ""];
// The three functions that look at the heap are gone, as they are early in a lab.
const withoutWalks = (source: string) =>
  source.replace(/export (function\*? (\w+Blocks|checkHeap))/g, "$1");

/** Asserts the cause of the first failure with a repro, within two lines of the first edit. */
const assertCause = async (
  lab: string,
  sound: string,
  edit: Edit,
  only: string,
  message: RegExp,
) => {
  const { failed } = await graded(lab, edited(sound, edit), "--only", only);
  const { cause, step } = failed.find(({ repro }) => repro)!;
  assert.match(cause?.message ?? "no cause", message);
  assert.ok(Math.abs(cause!.location!.line - lineWith(sound, edit[0])) <= 2, JSON.stringify(cause));
  return { cause: cause!, step: step! };
};

describe("the cause of a failure", () => {
  it("is an earlier call for a missing back link, with no walks to help", async () => {
    const message = /^after step \d+, free\(#\d\), the block at .* but the link back holds NULL$/;
    const { cause, step } = await assertCause(
      "lab4",
      withoutWalks(LAB4),
      NO_BACK_LINK,
      "stress",
      message,
    );
    assert.ok(cause.step < step);
  });

  it("is found with little effort where the walks are not exported", async () => {
    const files = { "a.ts": edited(withoutWalks(LAB4), NO_BACK_LINK) };
    const slip = {
      submission: { entry: "a.ts", files },
      file: "a.ts",
      line: lineWith(LAB4, NO_BACK_LINK[0]),
      statement: NO_BACK_LINK[0],
      kind: "store",
    } as const;
    const effort = new Effort(CAUSE_EFFORT);
    assert.equal((await judge(await findLab("lab4"), slip, effort))!.verdict, "found");
    assert.ok(effort.left > CAUSE_EFFORT / 2, `${effort.left} left`);
  });

  for (
    const [slip, statement, message] of [
      ["an empty helper", "  store(block + FIELD.tag, length * 2 + used);\n", /not been written/],
      ["a variable that init left unset", "  store(TABLE, table);\n", /TABLE had not been written/],
      ["a link that is a distance", "  link(block, above);\n", /the word at 0x\w+/],
      ["a local that follows such a link", "    above = after(above);\n", /above still held/],
    ] as const
  ) {
    it(`is ${slip}, in a design with its own tags and wide headers`, async () => {
      await assertCause("lab4", OWN_WAYS, [statement, ""], "stress", message);
    });
  }

  it("is the link that makes a circle, where a search then overflows the stack", async () => {
    const edit: Edit = ["  link(block, above);\n", "  link(block, block);\n"];
    const { failed: [{ message }] } = await graded(
      "lab4",
      edited(OWN_WAYS, edit),
      "--only",
      "stress",
    );
    assert.match(message, /overflowed the stack/);
    await assertCause("lab4", OWN_WAYS, edit, "stress", /still held 0/);
  });

  it("is a call whose result was to be added to a size", async () => {
    const statement = "    size += unlink(block);\n";
    const sound = edited(
      LAB4,
      ["unlink(block: number): void", "unlink(block: number): number"],
      ["setPrevious(next, previous);\n", "setPrevious(next, previous);\n  return sizeOf(block);\n"],
      ["    size += sizeIn(below);\n    unlink(block);\n", statement],
    );
    const message = /call of unlink\(0x\w+\) here, and its result added to size,/;
    await assertCause("lab4", sound, [statement, ""], "stress", message);
  });

  it("is at the end of a loop's body in C, and not at its head", async () => {
    const step = "    block = block->next;\n";
    const sound = edited(kitText("solutions/lab4/mm.c"), [
      "  while (block != NULL && size_of(block) < size) block = block->next;\n",
      "  while (block != NULL) {\n    // The first that fits\n    // is taken.\n" +
      `    if (size_of(block) >= size) {\n      break;\n    }\n${step}  }\n`,
    ]);
    using folder = scratch({ "mm.c": edited(sound, [step, ""]) });
    const { stdout } = await task(["lab4", "--file", "mm.c", "--only", "stress"], folder.path);
    const [, line] = stdout.match(/never\s+moves\s+on[^]*?mm\.c:(\d+)/) ?? [];
    assert.equal(Number(line), lineWith(sound, step), stdout);
  });

  it("is the helper that writes no footer", async () => {
    await assertCause("lab4", LAB4, NO_FOOTER, "stress", /in its footer|but no footer/);
  });

  it("is the link that coalescing left stale", async () => {
    const edit: Edit = ["  setNext(block, nextOf(next));\n", ""];
    await assertCause(
      "lab3",
      kitText("solutions/lab3/allocator.ts"),
      edit,
      "stress",
      /the link at 0x\w+ still held/,
    );
  });

  it("is the local that coalescing left as it was", async () => {
    const edit: Edit = ["    size += sizeIn(above);\n", ""];
    const message = /the variable size still held \d+\. With \d+ in it, the calls pass$/;
    await assertCause("lab4", LAB4, edit, "stress", message);
  });

  it("is the call of a helper that was left out", async () => {
    const edit: Edit = ["    unlink(block + size);\n", ""];
    await assertCause("lab4", LAB4, edit, "merge-none", /with a call of unlink\(0x\w+\) here/);
  });

  for (
    const [slip, from, to, message] of [
      ["a stale link", "    b.next = cur.next;\n", "", /the link at 0x\w+ still held/],
      [
        "a missing load",
        "  let cur = Blk.at(load(HEAD));",
        "  let cur = Blk.at(HEAD);",
        /cur still held HEAD/,
      ],
    ] as const
  ) {
    it(`is ${slip} in a file that wraps its blocks in objects`, async () => {
      const sound = kitText("tests/specimens/objects/allocator.ts");
      using folder = scratch({
        "allocator.ts": edited(sound, [from, to]),
        "block.ts": kitText("tests/specimens/objects/block.ts"),
      });
      const { stdout } = await task(["lab1", "--file", "allocator.ts"], folder.path);
      const [, cause, line] = stdout.match(/Cause: ([^]*?)allocator\.ts:(\d+), in memFree/) ?? [];
      assert.match(cause ?? stdout, message);
      // A statement that is there is named exactly.
      assert.ok(Math.abs(Number(line) - lineWith(sound, from)) <= (to ? 0 : 2), stdout);
    });
  }

  it("is in the helper that moves a block and copies nothing", async () => {
    const edit: Edit = [
      "    memmove(payloadOf(block - below), payloadOf(block), old - TAGS);\n",
      "",
    ];
    const sound = kitText("solutions/lab5/allocator.ts");
    await assertCause("lab5", sound, edit, "stress", /its data was not copied/);
  });

  // The judge shrinks less than a run does, which leaves this repro long.
  it("is the store that loses freed memory, in a repro of over a hundred calls", async () => {
    const sound = soundAllocators().find(({ path }) => path.endsWith("sound_best_fit.ts"))!;
    const slip = slipsOf(sound).find(({ statement }) => statement === "store(LIST, payload)")!;
    const { verdict, cause } = (await judge(await findLab("lab4"), slip))!;
    assert.equal(verdict, "found");
    assert.match(cause!.message, /no search found/);
    assert.ok(cause!.step > 100);
  });

  it("is not a loop where the stack overflows", async () => {
    const source = "export function memInit(size) {\n  memInit(size);\n}\n";
    const { failed: [{ message, cause }] } = await graded("lab1", source, "--only", "first-block");
    assert.match(message, /overflowed the stack/);
    assert.equal(cause, undefined);
  });

  it("is not a loop where a call recurses without end", async () => {
    const source = edited(LAB4, [MALLOC, `${MALLOC}\n  fibonacci(90);`]) +
      "function fibonacci(n: number): number {\n  load(HEAD_OF_ALL);\n" +
      "  return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);\n}\n" +
      "const HEAD_OF_ALL = reserve(4);\n";
    const { failed: [{ message, cause }] } = await graded("lab4", source, "--only", "stress");
    assert.match(message, /did not finish/);
    assert.doesNotMatch(cause?.message ?? "", /loop/);
  });

  it("is the use of a local that nothing has set", async () => {
    const edit: Edit = [
      "let block = findFit(needed);",
      "let block;",
    ];
    await assertCause(
      "lab4",
      LAB4,
      edit,
      "stress",
      /variable block was used on line \d+, and nothing/,
    );
  });

  it("is a copy that stops short", async () => {
    const edit: Edit = ["Math.min(capacity, size)", "8"];
    const sound = kitText("solutions/lab3/allocator.ts");
    await assertCause("lab3", sound, edit, "t5/first", /only its first 8 bytes were copied/);
  });

  it("is the search's failure, where the heap is never grown", async () => {
    const sound = kitText("tests/specimens/lab4/sound_best_fit.ts");
    const edit: Edit = ["  else [best, spare] = [sbrk(length) + TAG, 0];\n", ""];
    await assertCause("lab4", sound, edit, "stress", /without asking the system for more/);
  });

  it("is the size of a neighbour that coalescing did not add", async () => {
    const sound = kitText("tests/specimens/lab4/sound_best_fit.ts");
    const edit: Edit = ["    length += lengthAt(payload + length);\n", ""];
    await assertCause("lab4", sound, edit, "stress", /variable length still held/);
  });

  it("is that size too where only the neighbour's tag holds it", async () => {
    const edit: Edit = ["    size += sizeIn(above);\n", ""];
    await assertCause("lab4", LAB4, edit, "heap-walk", /variable size still held/);
  });

  it("is a loop that never moves on", async () => {
    const edit: Edit = ["< size) block = nextOf(block);", "< size);"];
    await assertCause("lab4", LAB4, edit, "stress", /never moves on/);
  });

  it("is not named where the faulting line's own arithmetic is wrong", async () => {
    const source = edited(LAB4, ["store(block + WORD, next)", "store(block + 2, next)"]);
    const { failed: [{ kind, cause }] } = await graded("lab4", source, "--only", "first-block");
    assert.deepEqual([kind, cause], ["bad-address", undefined]);
  });

  for (const bits of ["32", "64"]) {
    it(`leads the screen for a file in C on ${bits} bits, and hints follow the fault`, async () => {
      const sound = kitText("solutions/lab4/mm.c");
      const [slip] = sound.match(/^ +if \(.*!= NULL\) .*previous = block;\n/m)!;
      using folder = scratch({ "mm.c": edited(sound, [slip, ""]) });
      const run = (...args: string[]) =>
        task([...args, "--file", "mm.c", "--bits", bits], folder.path, { HEAPLAB_STATE: "state" });
      const { stdout } = await run("lab4", "--only", "stress");
      const [, line] =
        stdout.match(/^✗ stress .*\n\n {2}Cause: after step[^]*?link\s+back[^]*?mm\.c:(\d+)/m) ??
          [];
      assert.ok(Math.abs(Number(line) - lineWith(sound, slip)) <= 2, stdout);
      if (bits === "32") assert.match((await run("hint", "lab4", "stress")).stdout, /The fault: /);
    });
  }

  it("comes with what the repro printed, and not what the whole check did", async () => {
    const source = edited(LAB4, NO_BACK_LINK, [
      "export function free(pointer: number): void {\n",
      'export function free(pointer: number): void {\n  console.log("freeing");\n',
    ]);
    const { failed: [{ repro, output }] } = await graded("lab4", source, "--only", "stress");
    assert.equal(
      output,
      "freeing\n".repeat(repro!.filter((call) => call.includes("free(")).length),
    );
  });
});

describe("a terminal", { skip: Deno.build.os !== "linux" }, () => {
  /** The last screen of a task in a terminal of 24 rows, without its colours. */
  const screenOf = async (columns: number, source: string, ...words: string[]) => {
    using folder = scratch({ "a.ts": source });
    const command = `stty cols ${columns} rows 24; exec deno run -qA --config "$KIT/deno.json" ` +
      `"$KIT/src/cli/main.ts" ${words.join(" ")} --file a.ts`;
    const child = new Deno.Command("script", {
      args: ["-qec", command, "/dev/null"],
      cwd: folder.path,
      env: { KIT: kitPath(), INIT_CWD: folder.path, HEAPLAB_STATE: "state", NO_COLOR: "1" },
      stdin: "piped",
      stdout: "piped",
    }).spawn();
    const keys = child.stdin.getWriter();
    let text = "";
    for await (const chunk of child.stdout.pipeThrough(new TextDecoderStream())) {
      const wasWatching = text.includes("Ctrl-C stops");
      text += chunk;
      if (!wasWatching && text.includes("Ctrl-C stops")) await keys.write(Uint8Array.of(3));
    }
    await Promise.all([keys.close(), child.status]);
    const last = stripVTControlCharacters(text.split("\x1b[2J").at(-1)!);
    return last.replace(/\^C\s*$/, "").trimEnd().split("\r\n").map((line) =>
      line.split("\r").at(-1)!
    );
  };

  it("of 80 by 24 holds all of --watch, with the cause and the score", async () => {
    const lines = await screenOf(80, edited(LAB4, NO_BACK_LINK), "lab4", "--watch");
    assert.ok(lines.length < 24 && lines.every(({ length }) => length <= 80), lines.join("\n"));
    assert.match(lines.join("\n"), /✗ [^]*Cause: [^]*^> \d+ \| [^]*Score: /m);
  });

  it("of 60 columns gets no line that it would have to break", async () => {
    for (const source of [edited(LAB4, NO_BACK_LINK), LAB4]) {
      const lines = await screenOf(60, source, "lab4");
      assert.deepEqual(lines.filter(({ length }) => length > 60), []);
      assert.ok(lines.some((line) => line.startsWith("Score: ")));
    }
  });
});
