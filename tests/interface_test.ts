import assert from "node:assert/strict";
import { describe, it } from "node:test";
import * as heaplab from "../mod.ts";
import { kitPath } from "../src/host/paths.ts";
import { pathsBelow } from "../src/packaging/handout/kit_files.ts";
import { kitText } from "./support/cli.ts";

const assertNames = (module: object, names: string) =>
  assert.deepEqual(Object.keys(module).sort(), names.trim().split(/\s+/).sort());

const deno = async (...args: string[]) => {
  const options = { args, cwd: kitPath(), env: { NO_COLOR: "1" } };
  const { code, stdout, stderr } = await new Deno.Command(Deno.execPath(), options).output();
  const text = new TextDecoder().decode(stdout);
  assert.equal(code, 0, text + new TextDecoder().decode(stderr));
  return text;
};

describe("mod.ts", () => {
  // Other people's labs and drivers import these. Add to the lists, and never take away.
  it("keeps every name that it has promised", () => {
    assertNames(
      heaplab,
      `InputError findLab findLabWith labNames gradeSubmission loadAllocator readSubmission
      Heap Fault hex PAGE_SIZE
      playTrace churn SCORED_TRACES formatRep parseRep drand48 glibcRand shuffled
      NO_SLOT Operation TraceBuilder
      counted grouped expect standardChecks mallocChecks mallocInterface
      defineDriver mallocExhibits`,
    );
    assertNames(
      heaplab.standardChecks,
      `exhaustion firstBlock huge resizeLeaks stateInMemory stress unusualAllocations
      unusualResizes
      cleanAccesses nullAndZero oddSizes resizeFailure resizeKeepsBytes resizeNullAndZero
      withoutResizing`,
    );
    assertNames(
      heaplab.mallocChecks,
      `group performanceGroup traceGroup performanceSummary initFailure
      checkFreeBlocks checkHeaders freeWalk heapWalk stressWalks
      growAtEnd growIntoNeighbour resizeKeepsData shrinkInPlace
      exactFit mergeBoth mergeNext mergeNone mergePrevious reuse split
      freeWork mallocWork smallHoles cForm`,
    );
    assertNames(
      heaplab.mallocExhibits,
      `comparisonTable overTimePlot systemTracesTrial tracesTable tracesTrial
      bytesTable headingFor`,
    );
  });

  it("has examples that run", async () => {
    const files = pathsBelow(kitPath("src")).map((path) => `src/${path}`)
      .filter((path) => path.endsWith(".ts") && kitText(path).includes("@example"));
    const count = files.map(kitText).join("").split("@example").length - 1;
    const flags = ["--doc", "--no-check", "--allow-read", "--allow-run", "--allow-env"];
    assert.match(await deno("test", ...flags, ...files), new RegExp(`ok \\| ${count} passed`));
  });
});
