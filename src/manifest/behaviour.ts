export type { Behaviour } from "./lab.ts";
