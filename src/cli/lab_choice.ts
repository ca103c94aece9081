import { Option } from "commander";
import { findLabWith, isLabPath } from "../catalog/labs.ts";
import type { Lab } from "../manifest/lab.ts";
import { fromUser } from "./user_paths.ts";

/** The flag of every command that takes a lab. */
export interface TracesFlag {
  readonly traces?: string;
}

/** `--traces`. */
export function tracesOption(): Option {
  return new Option("--traces <folder>", "the course's traces, for a preset or a lab's YAML file");
}

/** The lab that the user named: a lab, a preset or a YAML file. Throws an `InputError`. */
export async function chooseLab(name: string, { traces }: TracesFlag = {}): Promise<Lab> {
  const lab = await findLabWith(isLabPath(name) ? fromUser(name) : name, {
    traces: traces === undefined ? undefined : fromUser(traces),
    shown: name,
  });
  return name === lab.name ? lab : { ...lab, argument: name };
}

/** What another command must call this lab. */
export function labArgument(lab: Lab): string {
  return lab.argument ?? lab.name;
}

/** The words of the command that grades this lab. */
export function labCommand(lab: Lab): string[] {
  return lab.file === undefined ? [lab.name] : ["lab", labArgument(lab)];
}
