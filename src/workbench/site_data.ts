import type { CForm } from "../languages/c/compiler/form.ts";
import type { Rules } from "../manifest/rules.ts";

/** All that the page knows besides its code. It stands in the page as JSON, for anyone to read. */
export interface SiteData {
  readonly labs: readonly SiteLab[];
  /** The Markdown of the students' pages of the manual, by file name. */
  readonly manual: Readonly<Record<string, string>>;
  /** What the editor says of the machine's functions. */
  readonly functions: Readonly<Record<Language, readonly FunctionDoc[]>>;
  /** The source of the lecture page's model allocator. */
  readonly fitsModel: string;
  /** The script of a sandbox's worker. */
  readonly sandboxScript: string;
  /** Left out where no lab is offered in C. */
  readonly compiler?: CompilerData;
}

/** What students write their allocators in. */
export type Language = "typescript" | "c";

/** One lab of a site. Its manifest is code, and is part of the page's script. */
export interface SiteLab {
  readonly name: string;
  /** The course's points, options and limits. */
  readonly rules?: Rules;
  readonly c?: CForm;
  /** Its README.md. */
  readonly assignment: string;
  /** The file to fill in, in each language that the site offers. The first is the default. */
  readonly stubs: readonly Stub[];
  /** The calls that the scratch pad starts with. */
  readonly calls: string;
  /** Those calls on the solution, recorded without its source: packed, in base64. */
  readonly picture?: string;
}

/** A file as it is handed out. */
export interface Stub {
  readonly name: string;
  readonly text: string;
}

/** A function or a constant that an allocator can use. */
export interface FunctionDoc {
  readonly name: string;
  readonly signature: string;
  /** Sentences, with code in backticks. */
  readonly about: string;
}

/** Where the C compiler is, and what it needs. */
export interface CompilerData {
  /** Relative to the page. */
  readonly folder: string;
  /** The size of its download. */
  readonly bytes: number;
  readonly headers: Readonly<Record<string, string>>;
}
