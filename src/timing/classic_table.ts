export * from "../traces/classic_table.ts";
