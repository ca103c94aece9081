import { findLab, type GradeSettings, type Lab } from "../../mod.ts";
import { grade } from "../../src/grading/grade.ts";
import { loadProgram } from "../../src/sandbox/load.ts";
import type { Host } from "../../src/scenario/task.ts";

/** Runs tasks in this process, with no time limit. It saves starting sandboxes for trusted files. */
export const inProcessHost = (lab: Lab): Host => ({
  open: (task, { submission, limits }) => {
    const loading = loadProgram(submission, limits, lab.url).then(
      (program) => () => program,
      (fault) => (): never => {
        throw fault;
      },
    );
    return {
      run: async (input, emit = () => {}) =>
        await task.run(
          { program: await loading, limits, vitals: { beat: () => {} }, modules: [lab], emit },
          input,
        ),
      [Symbol.asyncDispose]: () => Promise.resolve(),
    };
  },
});

/** Grades one TypeScript file in this process, by default with no repros. */
export const gradeHere = async (lab: string | Lab, source: string, settings?: GradeSettings) => {
  const found = typeof lab === "string" ? await findLab(lab) : lab;
  const submission = { entry: "allocator.ts", files: { "allocator.ts": source } };
  return await grade(inProcessHost(found), found, submission, { repros: false, ...settings });
};
