export { checkRepro } from "../repro_file.ts";
export { readRepro } from "../../cli/saved_repros.ts";
