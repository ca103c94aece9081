import type { Frame } from "../../machine/fault.ts";

const FRAME =
  /^ +at (?:(?:new )?(\S+?)(?: \[as \S+\])? \()?((?:submission|file):.+):(\d+):\d+\)?$/gm;
const MAX_FRAMES = 8;

/** The URLs under which a submission's files run. They tell its frames from the kit's. */
export class Sources {
  readonly #folder: URL;
  readonly #namesByUrl = new Map<string, string>();

  constructor(names: readonly string[], folder: URL = new URL("submission:///")) {
    this.#folder = folder.href.endsWith("/") ? folder : new URL(`${folder.href}/`);
    for (const name of names) {
      // Deno decodes the URLs in a stack trace.
      const url = this.urlOf(name);
      this.#namesByUrl.set(url, name).set(decodeURIComponent(url), name);
    }
  }

  /** What stack traces and debuggers call the file of this name. */
  urlOf(name: string): string {
    return new URL(`./${name.replace(/[%#?\\\s]/g, encodeURIComponent)}`, this.#folder).href;
  }

  /** The submission's frames in a V8 stack trace, innermost first. */
  framesIn(stack: string): Frame[] {
    return [...stack.slice(-20_000).matchAll(FRAME)].flatMap(([, name, url, line]): Frame[] => {
      const file = this.#namesByUrl.get(url);
      if (file === undefined) return [];
      const isNamed = name && !name.endsWith("<anonymous>");
      return [{
        file,
        line: Number(line),
        ...(isNamed && { function: name.replace(/^.*\./, "") }),
      }];
    }).slice(0, MAX_FRAMES);
  }

  /** The submission's frames on the stack right now. */
  readonly currentFrames = (): Frame[] => {
    const errors = Error as { stackTraceLimit?: number };
    const usual = errors.stackTraceLimit;
    errors.stackTraceLimit = 20;
    const { stack = "" } = new Error();
    errors.stackTraceLimit = usual;
    return this.framesIn(stack);
  };
}
