export { recordedTraces } from "../traces/recorded.ts";
