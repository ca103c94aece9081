import type { Frame } from "../../../../machine/fault.ts";
import { unquoted } from "./syntax.ts";

/** A line of a module, apart from the metadata that was attached to it. */
export interface Statement {
  readonly text: string;
  /** The line of C that it came from. For a loop's jump, that is the head of the loop. */
  readonly location?: Frame;
  /** The C name of the variable or function that it defines. */
  readonly name?: string;
}

const ATTACHMENTS = /(?:,? ![\w.]+ !\d+)+(?=( \{)?$)/;
// These two keep the time linear, whatever strings and names a submission holds.
const MAX_ATTACHED = 200;
const MAX_SCOPES = 300;
const DEBUG_ONLY = /^(!|;|$| +#dbg_| +call void @llvm\.dbg\.|declare void @llvm\.dbg\.)/;

/**
 * The lines of a module, located, and without their debug information. `fileOf` gives the
 * submission's name for a file that the compiler read, or undefined for one of the kit's.
 */
export function statementsOf(
  module: string,
  fileOf: (path: string) => string | undefined,
): Statement[] {
  const nodes = new Map([...module.matchAll(/^(!\d+) = (.*)$/gm)].map(([, a, b]) => [a, b]));
  const field = (node: string | undefined, name: string): string | undefined =>
    new RegExp(`[( ]${name}: ("[^"]*"|[^,)]+)`).exec(nodes.get(node ?? "") ?? "")?.[1];

  const functionAround = (node: string | undefined): string | undefined => {
    for (let depth = 0; node && depth < MAX_SCOPES; depth++, node = field(node, "scope")) {
      if (nodes.get(node)?.includes("!DISubprogram(")) return field(node, "name");
    }
    return undefined;
  };
  const locate = (node: string | undefined): Frame | undefined => {
    const path = field(field(node, "file") ?? field(field(node, "scope"), "file"), "filename");
    const file = path && fileOf(unquoted(path));
    const line = Number(field(node, "line"));
    const name = functionAround(node);
    return file && line > 0 ? { file, line, ...(name && { function: unquoted(name) }) } : undefined;
  };

  return module.split(/\r?\n/).filter((line) => !DEBUG_ONLY.test(line)).map((line) => {
    const [attachments = ""] = ATTACHMENTS.exec(line.slice(-MAX_ATTACHED)) ?? [];
    const attached = (kind: string): string | undefined =>
      new RegExp(`!${kind} (!\\d+)`).exec(attachments)?.[1];
    const loopHead = nodes.get(attached("llvm.loop") ?? "")?.match(/!\d+/g)?.[1];
    const node = field(attached("dbg"), "var") ?? attached("dbg");
    const name = field(node, "name");
    return {
      text: line.slice(0, -MAX_ATTACHED) + line.slice(-MAX_ATTACHED).replace(ATTACHMENTS, ""),
      location: locate(loopHead) ?? locate(node),
      name: name && unquoted(name),
    };
  });
}
