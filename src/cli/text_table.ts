export { tableLines } from "./terminal.ts";
