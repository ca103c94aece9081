import { clip } from "../../base/text.ts";
import { cycleIn, Fault, type Frame } from "../../machine/fault.ts";

const UNAVAILABLE = new RegExp(
  "^ReferenceError: (Deno|process|require|fetch|Worker|WebAssembly|Date|performance|Promise|" +
    "Proxy|eval|setTimeout|setInterval|queueMicrotask|self|window|close|crypto) is not defined",
);
const FROZEN = /^TypeError: .*(read only property|not extensible|Cannot (redefine|delete) prop)/;

/** Explains what a submission threw. */
export function exceptionFault(thrown: string, frames: readonly Frame[]): Fault {
  const text = clip(thrown, 300);
  const fault = (message: string, ...notes: string[]): Fault =>
    new Fault("exception", message, { frames, notes });

  if (/Maximum call stack size exceeded|too much recursion/.test(text)) {
    return overflowFault(frames);
  }
  const unavailable = UNAVAILABLE.exec(text)?.[1];
  if (unavailable) {
    return fault(
      `used ${unavailable}, which is not available in the sandbox`,
      "An allocator computes, and uses heaplab/machine. It cannot touch files or the network, " +
        "exit, or read a clock.",
    );
  }
  if (FROZEN.test(text)) {
    return fault(
      `tried to patch a built-in or another frozen object (${text})`,
      "Built-ins and globals are frozen. Keep state in static data from reserve.",
    );
  }
  return fault(`threw ${text}`);
}

/** The fault for a full stack. Where it ran out says little, so it names the cycle of calls. */
export function overflowFault(frames: readonly Frame[]): Fault {
  return new Fault("exception", "overflowed the stack: the recursion is too deep, or endless", {
    frames: cycleIn(frames).slice(0, 1),
    isOverflow: true,
  });
}
