import { InputError } from "../../src/base/input_error.ts";
import type { Case, Verdict } from "./judge.ts";
import type { Mutant } from "./mutants.ts";

/** A worker keeps the memory that its mutants touched, so it is replaced after this many. */
const MUTANTS_PER_WORKER = 60;

class Judge implements Disposable {
  readonly #worker = new Worker(new URL("./judge.ts", import.meta.url), { type: "module" });

  hear(subject: Case): Promise<Verdict> {
    return new Promise((resolve, reject) => {
      this.#worker.onmessage = ({ data }): void => resolve(data);
      this.#worker.onerror = (event): void => {
        event.preventDefault();
        reject(new Error(event.message));
      };
      this.#worker.postMessage(subject);
    });
  }

  [Symbol.dispose](): void {
    this.#worker.terminate();
  }
}

/** The mutants of `solution` that earn all of a lab's points, in the order given. */
export async function survivorsAmong(
  lab: string,
  solution: string,
  mutants: readonly Mutant[],
  jobs: number,
): Promise<Mutant[]> {
  const order = await orderOfChecks(lab, solution);
  const waiting = [...mutants];
  const survivors = new Set<Mutant>();
  const work = async (): Promise<void> => {
    while (waiting.length > 0) {
      using judge = new Judge();
      for (let count = 0; count < MUTANTS_PER_WORKER && waiting.length > 0; count++) {
        const mutant = waiting.shift()!;
        const { killer } = await judge.hear({ lab, source: mutant.source, order }).catch(
          (cause): never => {
            throw new Error(`The checks of ${lab} crashed on ${mutant.key}`, { cause });
          },
        );
        if (!killer) survivors.add(mutant);
      }
    }
  };
  await Promise.all(Array.from({ length: jobs }, work));
  return mutants.filter((mutant) => survivors.has(mutant));
}

async function orderOfChecks(lab: string, solution: string): Promise<Verdict["order"]> {
  using judge = new Judge();
  const { killer, order } = await judge.hear({ lab, source: solution });
  if (killer) {
    throw new InputError(`The solution to ${lab} loses points in ${killer}; mend it first`);
  }
  return order;
}
