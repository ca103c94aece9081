import { InputError } from "../base/input_error.ts";
import { namesIn } from "../host/read_file.ts";
import { labNames } from "../catalog/labs.ts";
import { registerLab } from "./lab_command.ts";
import { newProgram, runMain } from "./program.ts";

const COMMANDS = new URL("commands/", import.meta.url);

/** Each file of `commands/` is one command. Only the one that runs is loaded, for a quick start. */
function commandNames(): string[] {
  return namesIn(COMMANDS).flatMap((name) => name.match(/^\w[\w-]*(?=\.ts$)/) ?? []);
}

async function main(args: string[]): Promise<void> {
  const program = newProgram("heaplab").description("A lab kit that teaches memory allocation");

  const labs = labNames();
  const all = [...labs, ...commandNames()];
  const [wanted = "help"] = args;
  const isKnown = all.includes(wanted);
  if (!isKnown && wanted !== "help" && !wanted.startsWith("-")) {
    throw new InputError(`Unknown lab or command "${wanted}"; there are ${all.join(", ")}`);
  }
  for (const name of isKnown ? [wanted] : all) {
    if (labs.includes(name)) await registerLab(program, name);
    else (await import(new URL(`${name}.ts`, COMMANDS).href)).default(program);
  }
  await program.parseAsync(args, { from: "user" });
}

/** Runs the command that `args` name. */
export function dispatch(args: string[]): Promise<void> {
  return runMain(() => main(args));
}
