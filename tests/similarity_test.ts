import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { similarPairs } from "../src/classroom/similarity/pairs.ts";
import { similarFiles } from "../src/classroom/similarity/similar_files.ts";
import { disguised, rewritten } from "../tools/bench/disguise.ts";
import { kitText } from "./support/cli.ts";

const work = (id: string, text: string, name = "allocator.ts") => ({ id, files: { [name]: text } });
const listed = (...how: Parameters<typeof similarPairs>) =>
  similarPairs(...how).map(({ first, second }) => `${first.id} ${second.id}`);

const SOLUTION = kitText("solutions/lab3/allocator.ts");
const STUBS = { "allocator.ts": kitText("labs/lab3/allocator.ts") };
const OTHERS = ["doubly_linked", "lowest_first", "neighbour_links"]
  .map((name) => work(name, kitText(`tests/specimens/lab3/sound_${name}.ts`)));

describe("the search for similar hand-ins", () => {
  for (const [name, path] of [["allocator.ts", "lab3"], ["malloc.c", "lab3"], ["mm.c", "lab4"]]) {
    it(`sees through names, comments, layout and order in ${name}`, () => {
      const source = kitText(`solutions/${path}/${name}`);
      const copies = [work("a", source, name), work("b", disguised(source, 1), name)];
      const [pair, ...more] = similarPairs([...OTHERS, ...copies], STUBS);
      assert.deepEqual([pair.first.id, pair.second.id, more], ["a", "b", []]);
      assert.ok(pair.similarity >= 90, `${pair.similarity}`);
    });
  }

  it("finds a copy with idle statements, or with much else added", () => {
    const padded = SOLUTION + kitText("solutions/lab5/champion.ts");
    for (const copy of [rewritten(SOLUTION, 1), padded]) {
      assert.deepEqual(listed([...OTHERS, work("a", SOLUTION), work("b", copy)], STUBS), ["a b"]);
    }
  });

  it("discounts the stubs", () => {
    const both = OTHERS.map(({ id, files }) => work(id, SOLUTION + files["allocator.ts"]));
    assert.equal(listed(both, {}).length, 3);
    assert.deepEqual(listed(both, { "given.ts": SOLUTION }), []);
    assert.deepEqual(listed([work("a", SOLUTION), work("b", SOLUTION)], { "a.ts": SOLUTION }), []);
  });

  it("discounts what most of the class shares, and still finds a copy among them", () => {
    const own = [1, 2, 4].flatMap((lab) =>
      [...Deno.readDirSync(new URL(`specimens/lab${lab}`, import.meta.url))]
        .map(({ name }) => kitText(`tests/specimens/lab${lab}/${name}`))
    );
    const all = own.map((text, index) => work(`s${index}`, SOLUTION + text));
    assert.deepEqual(listed([...all, work("t", SOLUTION + disguised(own[0], 2))], {}), ["s0 t"]);
  });

  it("compares earlier terms with this one, and not with one another", () => {
    const earlier = ["a", "b"].map((id) => ({ ...work(id, SOLUTION), isEarlier: true }));
    assert.deepEqual(listed([...earlier, work("now", SOLUTION)], STUBS), ["now a", "now b"]);
  });

  it("takes files that do not parse, and keeps students' text as text", () => {
    const source = `${SOLUTION}\n</pre><script>alert(1)</script> \` /* '`;
    const { files } = similarFiles("lab3", [work("=1+1", source), work("<b>", source)], STUBS);
    assert.equal(files["similar.csv"], "first,second,similarity\n<b>,'=1+1,100\n");
    assert.doesNotMatch(files["similar.html"], /<script|<b>/);
    assert.match(files["similar.html"], /<mark>[^<]*sbrk/);
  });
});
