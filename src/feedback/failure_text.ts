export * from "../cli/failure_text.ts";
export { setupText } from "./passages.ts";
