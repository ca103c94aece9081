import { blockOf, type Call, sizeOf } from "../../referee/call.ts";
import type { Roles } from "../../referee/roles.ts";
import { glibcRand } from "../../traces/random.ts";
import type { Recording } from "../recording.ts";
import { withSize } from "../shrinking/simplifications.ts";

// Some are odd, so that the size asked for cannot pass for that of its block.
const OTHER_SIZES = [8, 21, 40, 70, 120, 197];

const MOST_VARIANTS = 12;
const SHORT_RUNS = 5;
const LONG_RUNS = 2;
/** These end with holes, each of them large enough to be missed, and close to a size class. */
const RUNS_WITH_HOLES = 2;
const HOLE_SIZES = [112, 240, 240];

/**
 * Random runs in the manner of a repro, most of which end with every block freed. Every second short one
 * goes on from where the repro ends. The long ones are for what has passed those.
 */
export function workloadsLike({ setup, calls }: Recording, roles: Roles): Recording[] {
  const rand = glibcRand(1);
  const pick = <Item>(items: readonly Item[]): Item => items[rand() % items.length];
  const first = calls.findIndex(({ role }) => role !== "other" && role !== "inspect");
  const opening = calls.slice(0, first < 0 ? undefined : first).filter(({ role }) =>
    role === "other"
  );
  const allocation: Call = calls.findLast(({ role }) => role === "allocate") ??
    { role: "allocate", name: roles.allocate, args: [8, ...roles.allocateDefaults ?? []] };
  const sizes = calls.map(sizeOf).filter((size): size is number => size! > 0);
  const resize = calls.find(({ role }) => role === "resize");
  const last = calls.at(-1)!;

  return Array.from({ length: SHORT_RUNS + LONG_RUNS + RUNS_WITH_HOLES }, (_, index) => {
    const isLong = index >= SHORT_RUNS;
    const hasHoles = index >= SHORT_RUNS + LONG_RUNS;
    const made = [...index % 2 === 0 && !isLong ? calls : opening];
    let live: number[] = [];
    let id = 0;
    for (const { role, block, args: [target] } of made) {
      if (block === id) live.push(id++);
      if (role === "release") live = live.filter((each) => each !== Object(target).block);
    }
    const isSmall = index === 1 || index === SHORT_RUNS || sizes.length === 0;
    const palette = (isLong ? [0, 1, 2, 3, 4] : [0, 1, 2]).map((at) =>
      pick(hasHoles ? HOLE_SIZES : at < 2 && !isSmall ? sizes : OTHER_SIZES)
    );
    // Any heap has room for a few small blocks, so a repair may not get by with giving NULL.
    const mayFail = setup.limit !== undefined ||
      (!isSmall && (isLong || sizes.some((size) => size > 200)));
    const allocate = (): void => {
      made.push({ ...withSize(allocation, pick(palette)), block: id, mayFail });
      live.push(id++);
    };
    const release = (): void => {
      const [block] = live.splice(rand() % live.length, 1);
      made.push({ role: "release", name: roles.release, args: [{ block, offset: 0 }] });
    };
    // Rounds of allocating and then freeing leave holes, and coalesce them in every order.
    for (const kept of hasHoles ? [6, 6] : isLong ? [6, 8, 5, 7, 6, 0] : [3, 2, 0]) {
      for (const most = (isLong ? 11 : 4) + rand() % 4; live.length < most;) allocate();
      while (live.length > kept) {
        const block = pick(live);
        if (!resize || rand() % 3 > 0) release();
        else made.push({ ...resize, args: [{ block, offset: 0 }, pick(palette)], block, mayFail });
      }
    }
    if (last.role === "inspect" && !last.junk) made.push(last);
    return { setup, calls: made };
  });
}

/** Runs that differ from a repro by one call less, or by smaller sizes. Most of them pass. */
export function variantsOf({ setup, calls }: Recording): Recording[] {
  const without = (index: number): Call[] => {
    const { role, block } = calls[index];
    // With an allocation go the calls that use its block.
    return calls.filter((call, at) =>
      at !== index && (role !== "allocate" || blockOf(call) !== block)
    );
  };
  const shorter = [...calls.keys()].filter((index) => calls[index].role !== "other").slice(
    -MOST_VARIANTS,
  ).map(without);
  const resized = OTHER_SIZES.slice(0, 3).map((size) =>
    calls.map((call) => call.role === "allocate" && !call.zeroed ? withSize(call, size) : call)
  );
  return [...shorter, ...resized].filter(({ length }) => length > 0).map((each) => ({
    setup,
    calls: each,
  }));
}
