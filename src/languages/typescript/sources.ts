import type { Frame } from "../../machine/fault.ts";

// V8 writes `at name (url:line:column)`. Firefox and Safari write `name@url:line:column`.
const FRAME =
  /^(?: +at (?:(?:new )?(.+?)(?: \[as \S+\])? \()?|(\S*?)@)((?:submission|file):.+):(\d+):\d+\)?$/gm;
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

  /** The submission's frames in a stack trace, innermost first. */
  framesIn(stack: string): Frame[] {
    return [...stack.slice(-20_000).matchAll(FRAME)].flatMap((match): Frame[] => {
      const [, inV8, elsewhere, url, line] = match;
      const name = inV8 ?? elsewhere;
      const file = this.#namesByUrl.get(url);
      if (file === undefined) return [];
      // Browsers call a function with no name `eval` or `outer/<`.
      const isNamed = name && !/(<anonymous>|^eval|<)$/.test(name);
      return [{
        file,
        line: Number(line),
        ...(isNamed && { function: name.replace(/^.*[./]/, "") }),
      }];
    }).slice(0, MAX_FRAMES);
  }

  /** The submission's frames on the stack right now. */
  readonly currentFrames = (): Frame[] => {
    // Unlike an assignment, this lets a frozen `Error` keep its limit.
    const usual: unknown = Reflect.get(Error, "stackTraceLimit");
    Reflect.set(Error, "stackTraceLimit", 20);
    const { stack = "" } = new Error();
    Reflect.set(Error, "stackTraceLimit", usual);
    return this.framesIn(stack);
  };
}
