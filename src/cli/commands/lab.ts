import type { Command } from "commander";
import { presetNames } from "../../catalog/labs.ts";
import { withExamples } from "../flags.ts";
import { chooseLab, type TracesFlag } from "../lab_choice.ts";
import { gradeFile, withGradingFlags } from "../lab_command.ts";
import type { LabFlags } from "../lab_run.ts";

/** Adds `lab`. */
export default function register(program: Command): void {
  const presets = presetNames().join(", ") || "none";
  const command = withGradingFlags(program.command("lab"))
    .description("grade one file by a lab, a preset or your course's YAML file")
    .argument("<name>", `a lab, a preset (${presets}) or a path; NAME@MILESTONE picks a milestone`)
    .action(async (name: string, flags: LabFlags & TracesFlag) =>
      gradeFile(await chooseLab(name, flags), flags)
    );
  withExamples(command, {
    "lab csapp --file mm.c --traces traces": "grade by CS:APP's rules, on your course's traces",
    "lab cmu2019@checkpoint --file mm.c": "grade a checkpoint, on seeded traces",
    "lab malloclab.yaml --file mm.c": "grade by your own file",
  });
}
