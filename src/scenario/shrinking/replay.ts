export * from "../recording.ts";
