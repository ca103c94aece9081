export { firstFailure } from "./lab_run.ts";
