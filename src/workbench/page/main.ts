// The page's script. The site's writer calls `start` with the manifests of the site's labs.

import type { Lab, LabManifest } from "../../manifest/lab.ts";
import { labOf, withRules } from "../../manifest/rules.ts";
import { Compiler } from "../compiler/compiler.ts";
import { fitsLab } from "../fits.ts";
import { linkTo, parseLink } from "../link.ts";
import { keepForOffline } from "../offline/register.ts";
import { WorkerHost } from "../sandbox/host.ts";
import { SavedWork, type StorageProblem } from "../saved_work.ts";
import type { SiteData } from "../site_data.ts";
import { Bench } from "./bench.ts";
import { element, fill, notify, part } from "./dom.ts";
import { wireSplitter, wireTheme } from "./layout.ts";
import { Lecture } from "./lecture.ts";
import { Manual } from "./manual.ts";

const STORAGE_PROBLEMS: Readonly<Record<StorageProblem, string>> = {
  refused: "This browser lets the page store nothing, so your work is not being saved. " +
    "Download it before you close this tab.",
  full: "This browser's storage is full, so your work is not being saved. Download it now. " +
    "Deleting old copies makes room.",
};
const AFTER_CRASH = "This tab crashed while your code was running, so the checks have not been " +
  "run again. Your work is as you left it. Look for code that uses memory without end.";

/** Starts the page. */
export function start(manifests: Readonly<Record<string, LabManifest>>): void {
  const site: SiteData = JSON.parse(part("site").textContent!);
  const labs = new Map(site.labs.map(({ name, rules, c }): [string, Lab] => {
    const lab = { ...labOf(manifests[name], name, name), c };
    return [name, rules ? withRules(lab, rules) : lab];
  }));
  const folder = location.pathname.replace(/[^/]*$/, "");
  const saved = new SavedWork(() => localStorage, folder, (problem) => {
    notify("storage", problem && STORAGE_PROBLEMS[problem], true);
    fill(part("saved"), problem ? "Not saved" : "Saved");
  });
  const compiler = site.compiler &&
    new Compiler(site.compiler, (share) => bench.verdict.showDownload(share));
  const host = new WorkerHost(
    site.sandboxScript,
    ({ submission, limits, modules: [lab] }) =>
      compiler!.build({ submission, limits, form: labs.get(lab)!.c! }),
  );
  const bench = new Bench(host, site, saved);
  const manual = new Manual(site, () => bench.tabs.show("manual", true));
  let lecture: Lecture | undefined;
  let hold = hasCrashed() ? AFTER_CRASH : undefined;

  const follow = (): void => {
    const { page: wanted, calls } = parseLink(location.hash);
    const isKnown = (name?: string): boolean => name === fitsLab.name || labs.has(name!);
    const page = [wanted, saved.choice("lab")].find(isKnown) ?? site.labs[0].name;
    notify("link", wanted && wanted !== page ? `This site has no "${wanted}".` : undefined);
    // A reload must not put the link's calls back over the student's.
    history.replaceState(null, "", linkTo(page));
    const lab = labs.get(page);
    showPages(labs, lab ?? fitsLab);
    if (!lab) {
      bench.close();
      void keepForOffline();
      return (lecture ??= new Lecture(host, saved, site.fitsModel)).open(calls);
    }
    if (lab !== bench.lab) {
      bench.open(site.labs.find(({ name }) => name === page)!, lab, manual.resolve, hold);
    }
    if (calls !== undefined) bench.showCalls(calls);
    saved.choose("lab", page);
    hold = undefined;
  };
  wireTheme(saved);
  wireSplitter("columns", 44, saved);
  wireSplitter("rows", 64, saved);
  wireFiles(bench, saved);
  addEventListener("hashchange", follow);
  follow();
  document.body.dataset.ready = "true";
}

function showPages(labs: ReadonlyMap<string, Lab>, current: Lab): void {
  const links = [...labs.values(), fitsLab].map((lab) => {
    const name = lab === fitsLab ? "Compare the fits" : lab.name.replace(/^lab(?=\d)/, "Lab ");
    if (lab === current) document.title = `${name} · heaplab`;
    const link = Object.assign(element("a", "", name), {
      href: linkTo(lab.name),
      title: lab.title,
    });
    link.ariaCurrent = lab === current ? "page" : null;
    return link;
  });
  const hadFocus = part("pages").contains(document.activeElement);
  fill(part("pages"), ...links);
  if (hadFocus) links.find(({ ariaCurrent }) => ariaCurrent)!.focus();
  part("fits").hidden = current !== fitsLab;
  for (const id of ["bench", "total", "skip"]) part(id).hidden = current === fitsLab;
}

function wireFiles(bench: Bench, saved: SavedWork): void {
  const open = (files: FileList | null | undefined): void => {
    if (bench.lab && files?.length) void bench.desk.openFiles([...files]);
  };
  const input = part<HTMLInputElement>("open");
  input.onchange = () => {
    open(input.files);
    input.value = "";
  };
  // These come before the editor's own handlers, which would paste the file's text at the cursor.
  for (const type of ["dragover", "dragleave", "drop"] as const) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      document.body.classList.toggle("dropping", type === "dragover" && bench.lab !== undefined);
      if (type === "drop") open(event.dataTransfer.files);
    }, { capture: true });
  }
  for (const type of ["storage", "focus", "pageshow"]) {
    addEventListener(type, () => bench.lab && bench.desk.refresh());
  }
  addEventListener("beforeunload", (event) => saved.hasUnsaved && event.preventDefault());
  addEventListener("keydown", (event) => {
    if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    notify("files", "There is no need to save. To get your file, press Download.");
  });
}

/**
 * Where a worker shares the page's process, running out of memory ends both. Running the same code
 * again at each reload would then keep the student from ever fixing it.
 */
function hasCrashed(): boolean {
  const KEY = "heaplab:running";
  try {
    const wasRunning = sessionStorage.getItem(KEY) === "true";
    const note = (): void => sessionStorage.setItem(KEY, String(part("verdict").ariaBusy));
    new MutationObserver(note).observe(part("verdict"), { attributeFilter: ["aria-busy"] });
    addEventListener("pagehide", () => sessionStorage.removeItem(KEY));
    return wasRunning;
  } catch {
    return false;
  }
}
