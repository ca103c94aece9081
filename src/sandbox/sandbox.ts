export type { TaskSetup as SandboxSetup } from "../scenario/task.ts";
