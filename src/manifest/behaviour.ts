import type { Check } from "./lab.ts";

/** A check without its place in a lab. A manifest adds the group, the points and what it needs. */
export type Behaviour = Pick<Check, "name" | "about" | "hints" | "uses" | "run">;
