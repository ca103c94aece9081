import { fileURLToPath } from "node:url";
import { InputError } from "../base/input_error.ts";
import { importDefault } from "../host/modules.ts";
import { isFile } from "../host/paths.ts";
import type { Lab } from "../manifest/lab.ts";
import { resolveOptions } from "../manifest/options.ts";
import { type Exhibit, type Experiments, type Table, trialsOf } from "./experiment.ts";

const COURSE_EXPERIMENTS = "malloc/course_experiments.ts";

/** A lab's experiments are one file beside its manifest, or else a folder there. */
function experimentsFile(lab: Lab): string {
  const exists = (file: string): boolean => isFile(fileURLToPath(new URL(file, lab.url)));
  return ["experiments.ts", "experiments/mod.ts"].find(exists) ?? "experiments.ts";
}

/** The URL of a lab's experiments. A lab that is a YAML file gets the kit's. */
export function experimentsUrl(lab: Lab): string {
  if (lab.file !== undefined) return new URL(COURSE_EXPERIMENTS, import.meta.url).href;
  return new URL(experimentsFile(lab), lab.url).href;
}

/** A lab's experiments, or only the table or plot named `only`. Throws an `InputError`. */
export async function findExperiments(lab: Lab, only?: string): Promise<Experiments> {
  const file = lab.file ? COURSE_EXPERIMENTS : `labs/${lab.name}/${experimentsFile(lab)}`;
  const url = experimentsUrl(lab);
  if (!isFile(fileURLToPath(url))) {
    throw new InputError(`${lab.name} has nothing to report: there is no ${file}`);
  }
  const all = await importDefault<Partial<Experiments>>(url, file);
  if (!all?.tables || !all.plots) {
    throw new InputError(`${file} must export, as its default, { tables, plots }`);
  }
  const { tables, plots } = all;
  const names = [...tables, ...plots].map(({ name }) => name);
  for (const [index, name] of names.entries()) {
    if (!/^[a-z\d][a-z\d-]*$/.test(name) || names.indexOf(name) !== index) {
      throw new InputError(
        `${file} has a table or plot named "${name}"; each needs a name of its own, of lowercase ` +
          "letters, digits and hyphens",
      );
    }
  }
  for (const { name, plot } of tables) {
    if (typeof plot !== "string" || plots.some((other) => other.name === plot)) continue;
    throw new InputError(
      `${file} gives the table ${name} the plot "${plot}", which is not one of its plots`,
    );
  }
  for (const trial of trialsOf({ tables, plots }).values()) {
    if ("run" in trial) resolveOptions(lab, trial.options);
  }
  const isWanted = ({ name, partOf }: Exhibit & Pick<Table, "partOf">): boolean =>
    only === undefined || only === name || only === partOf?.name;
  if (only !== undefined && ![...tables, ...plots].some(isWanted)) {
    throw new InputError(`Unknown table or plot "${only}"; ${lab.name} has ${names.join(", ")}`);
  }

  return { tables: tables.filter(isWanted), plots: plots.filter(isWanted) };
}
