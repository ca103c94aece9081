export { reproText } from "../repro_file.ts";
