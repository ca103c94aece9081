import pMap from "p-map";
import { InputError } from "../../base/input_error.ts";
import { findLab, labNames } from "../../catalog/labs.ts";
import { stubsOf } from "../../catalog/stubs.ts";
import { assignmentOf } from "../../classroom/assignment.ts";
import type { Course } from "../../classroom/course.ts";
import { FEEDBACK_STYLE } from "../../feedback/html.ts";
import { importDefault } from "../../host/modules.ts";
import { isFile, kitPath } from "../../host/paths.ts";
import { isC } from "../../languages/submission.ts";
import type { Lab, LabManifest } from "../../manifest/lab.ts";
import { withRules } from "../../manifest/rules.ts";
import { fitsLab } from "../../workbench/fits.ts";
import { skeleton } from "../../workbench/page/skeleton.ts";
import type { Language, SiteData, SiteLab, Stub } from "../../workbench/site_data.ts";
import { type Files, readKitFile, textOf } from "../handout/kit_files.ts";
import { STUDENT_PAGES } from "../handout/manual.ts";
import { rulesOf } from "../rules.ts";
import { compilerFiles } from "./compiler.ts";
import { functionDocs } from "./function_docs.ts";
import { openingCalls, pictureOf } from "./picture.ts";
import { bundleScript } from "./scripts.ts";

/** What to put on a site. */
export interface SiteChoice {
  /** By default, all that take the language. */
  readonly labs?: readonly string[];
  /** By default, each lab is offered in all that it takes. */
  readonly language?: Language;
  readonly course?: Course;
}

/** The workbench, as static files. */
export interface Site {
  readonly files: Files;
  readonly labs: readonly string[];
}

/** By this line a page is known for one that may be written over. */
export const GENERATOR = `<meta name="generator" content="heaplab">`;

// Frames and their workers inherit this, and narrow it. It is they who need `unsafe-eval`.
const POLICY = "default-src 'none'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; " +
  "style-src 'unsafe-inline'; img-src data:; worker-src 'self' blob:; connect-src 'self'";
const ICON = "data:image/svg+xml," + encodeURIComponent(
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" ` +
    `rx="3" fill="#0b62c4"/><path d="M2 5h5v6H2zM11 5h3v6h-3z" fill="#fff"/></svg>`,
);

/** Puts a site together. Throws an `InputError`. */
export async function buildSite({ labs: names, language, course }: SiteChoice): Promise<Site> {
  const found = await Promise.all([...new Set(names ?? labNames())].map(findLab));
  const labs = found.filter((lab) => {
    const isOffered = offeredStubs(lab, language).length > 0;
    if (isOffered || !names) return isOffered;
    const missing = language === "c" ? "stub in C" : "stub";
    throw new InputError(`${lab.name} has no ${missing} for students to fill in`);
  });
  if (labs.length === 0) throw new InputError("No lab has such a stub, so the site would be empty");
  if (labs.some(({ name }) => name === fitsLab.name)) {
    throw new InputError(`The site has a page of its own named ${fitsLab.name}; rename that lab`);
  }
  const siteLabs = await pMap(labs, (lab) => siteLabOf(lab, language, course), { concurrency: 2 });
  const takesC = siteLabs.some(({ stubs }) => stubs.some(({ name }) => isC(name)));
  const [pageScript, sandboxScript, offlineScript, compiler] = await Promise.all([
    bundleScript("page/main.ts", labs),
    bundleScript("sandbox/worker.ts", labs),
    bundleScript("offline/worker.ts"),
    takesC ? compilerFiles() : undefined,
  ]);
  const pages = [...new Set(["workbench.md", ...Object.keys(STUDENT_PAGES)])];
  const data: SiteData = {
    labs: siteLabs,
    manual: Object.fromEntries(pages.map((name) => [name, kitText(`docs/${name}`)])),
    functions: functionDocs(),
    fitsModel: kitText("src/packaging/site/fits_model.ts"),
    sandboxScript,
    compiler: compiler?.data,
  };
  const files: Files = new Map([
    ["index.html", pageOf(data, pageScript)],
    ["offline.js", offlineScript],
    ...compiler?.files ?? [],
  ]);
  return { files, labs: labs.map(({ name }) => name) };
}

function offeredStubs(lab: Lab, language?: Language): Stub[] {
  const stubs = stubsOf(lab);
  return [language !== "c" && "allocator.ts", language !== "typescript" && lab.c?.file]
    .flatMap((name) => name && stubs.has(name) ? [{ name, text: stubs.get(name)! }] : []);
}

async function siteLabOf(lab: Lab, language?: Language, course?: Course): Promise<SiteLab> {
  const { name, url, c } = lab;
  // The page starts from the bare manifest, so rules that the lab's folder holds must travel too.
  const bare = { ...await importDefault<LabManifest>(url, name) as LabManifest, name, url };
  const rules = rulesOf(bare, assignmentOf(lab, course));
  const readme = `labs/${name}/README.md`;
  const assignment = isFile(kitPath(readme)) ? kitText(readme) : `# ${name}: ${lab.title}`;
  const calls = openingCalls(lab);
  const picture = await pictureOf(rules ? withRules(bare, rules) : lab, calls);
  return { name, rules, c, assignment, stubs: offeredStubs(lab, language), calls, picture };
}

function kitText(path: string): string {
  return textOf(readKitFile(path));
}

/** The whole workbench is this one file, so that no cache can hold a part of it. */
function pageOf(data: SiteData, script: string): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
${GENERATOR}
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<title>heaplab</title>
<link rel="icon" href="${ICON}">
<style>${FEEDBACK_STYLE}${kitText("src/workbench/page/style.css")}</style>
</head>
<body>
${skeleton().source}
<script id="site" type="application/json">${
    JSON.stringify(data).replace(/<(?=[!/])/g, "\\u003c")
  }</script>
<script>${script.replaceAll("<!--", "\\x3c!--")}</script>
</body>
</html>
`;
}
