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
// This keeps the time linear, whatever strings and names a submission holds.
const MAX_ATTACHED = 200;
const fieldPattern = (name: string): RegExp => new RegExp(`[( ]${name}: ("[^"]*"|[^,)]+)`);
const FIELDS = {
  file: fieldPattern("file"),
  filename: fieldPattern("filename"),
  line: fieldPattern("line"),
  name: fieldPattern("name"),
  scope: fieldPattern("scope"),
  var: fieldPattern("var"),
};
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
  const field = (node: string | undefined, name: keyof typeof FIELDS): string | undefined =>
    FIELDS[name].exec(nodes.get(node ?? "") ?? "")?.[1];

  const scopes = new Map<string | undefined, Partial<Frame>>([[undefined, {}]]);
  const placeOf = (node: string | undefined): Partial<Frame> => {
    if (!scopes.has(node)) {
      const isFunction = nodes.get(node!)?.includes("!DISubprogram(");
      const path = field(field(node, "file"), "filename");
      scopes.set(node, {
        ...isFunction
          ? { function: unquoted(field(node, "name") ?? "") }
          : placeOf(field(node, "scope")),
        ...path && { file: fileOf(unquoted(path)) },
      });
    }
    return scopes.get(node)!;
  };
  const locate = (node: string | undefined): Frame | undefined => {
    const { file, function: name } = placeOf(field(node, "file") ? node : field(node, "scope"));
    const line = Number(field(node, "line"));
    return file && line > 0 ? { file, line, ...(name && { function: name }) } : undefined;
  };

  return module.split(/\r?\n/).filter((line) => !DEBUG_ONLY.test(line)).map((line) => {
    const [attachments = ""] = ATTACHMENTS.exec(line.slice(-MAX_ATTACHED)) ?? [];
    const loop = /!llvm\.loop (!\d+)/.exec(attachments)?.[1];
    const loopHead = nodes.get(loop ?? "")?.match(/!\d+/g)?.[1];
    const debug = /!dbg (!\d+)/.exec(attachments)?.[1];
    const node = field(debug, "var") ?? debug;
    const name = field(node, "name");
    return {
      text: line.slice(0, -MAX_ATTACHED) + line.slice(-MAX_ATTACHED).replace(ATTACHMENTS, ""),
      location: locate(loopHead) ?? locate(node),
      name: name && unquoted(name),
    };
  });
}
