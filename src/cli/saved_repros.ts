export * from "./state_folder.ts";
