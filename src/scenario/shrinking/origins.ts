export * from "../causes/origins.ts";
