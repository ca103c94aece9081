import * as v from "valibot";
import { InputError, messageOf } from "../../src/base/input_error.ts";
import { isFile } from "../../src/host/paths.ts";
import { decodeText, printableLine } from "../../src/base/text.ts";

const SurvivorsFile = v.object({
  schema: v.literal(1),
  survivors: v.array(v.object({
    reason: v.pipe(v.string(), v.nonEmpty("a reason must not be empty")),
    mutants: v.array(v.string()),
  })),
});

/** The keys of the accepted survivors in the file at `path`; none if there is no such file. */
export function readAccepted(path: string): Set<string> {
  if (!isFile(path)) return new Set();
  try {
    const { survivors } = v.parse(SurvivorsFile, JSON.parse(decodeText(Deno.readFileSync(path))));
    return new Set(survivors.flatMap(({ mutants }) => mutants));
  } catch (error) {
    throw new InputError(
      `${path} is not a list of survivors with schema 1: ${printableLine(messageOf(error))}`,
    );
  }
}
