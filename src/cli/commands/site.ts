import type { Command } from "commander";
import { InputError } from "../../base/input_error.ts";
import { printableLine } from "../../base/text.ts";
import { serveSite, writeSite } from "../../packaging/site/publish.ts";
import { buildSite } from "../../packaging/site/site.ts";
import { chosenCourse, type CourseFlags, labsOption, languageOption } from "../course_flags.ts";
import { jsonOption, wholeNumber, withExamples } from "../flags.ts";
import { print, printJson } from "../terminal.ts";
import { forUser, fromUser } from "../user_paths.ts";

interface SiteFlags extends Omit<CourseFlags, "language"> {
  readonly language?: CourseFlags["language"];
  readonly labs?: readonly string[];
  readonly out?: string;
  readonly serve?: boolean;
  readonly port: number;
}

/** A browser keeps work by address, so the port is the same each time. */
const USUAL_PORT = 8537;

/** Adds `site`. */
export default function register(program: Command): void {
  const command = program.command("site")
    .description("write the workbench: the labs as a static web site, with no solution or secret")
    .option("--out <dir>", "a new or empty folder, or one that holds an earlier site")
    .addOption(labsOption())
    .addOption(languageOption("offer only this language").default(undefined))
    .option("--course <file>", "give the site your points, options and limits, but not your seed")
    .option("--serve", "show the site on this computer, until Ctrl-C")
    .option("--port <n>", "the port for --serve; 0 is any", wholeNumber(0, 65_535), USUAL_PORT)
    .addOption(jsonOption())
    .action(run);
  withExamples(command, {
    "site --serve": "try it",
    "site --out ../www/labs --course course.yaml": "every lab, with your own points",
    "site --out www --labs lab1 --language typescript": "one lab, and no C compiler",
  });
}

async function run(flags: SiteFlags): Promise<void> {
  const { out, serve, language } = flags;
  if (out === undefined && !serve) {
    throw new InputError("Say where the site should go: --out DIR, --serve, or both");
  }
  const course = await chosenCourse(flags);
  const { files, labs } = await buildSite({ labs: flags.labs, language, course });
  const folder = out === undefined ? undefined : fromUser(out);
  if (folder !== undefined) writeSite(folder, files);
  const server = serve ? serveSite(files, flags.port) : undefined;
  const url = server && `http://127.0.0.1:${server.addr.port}/`;

  if (flags.json) printJson({ schema: 1, folder, url, labs, files: files.size });
  else {
    if (folder !== undefined) {
      print(`Wrote the workbench to ${printableLine(forUser(folder))}: ${labs.join(", ")}.`);
      print(`Put that folder on any web server. Its address with #${labs[0]} opens that lab.`);
    }
    if (url) print(`The workbench is at ${url}#${labs[0]} until you press Ctrl-C.`);
  }
  await server?.finished;
}
