import { linkTo } from "../link.ts";
import type { SiteData } from "../site_data.ts";
import { element, fill, part } from "./dom.ts";
import { blocksOf, type LinkResolver, renderBlocks } from "./markdown.ts";

const PREFIX = "#manual/";

/** The tab that holds the students' pages of the manual. */
export class Manual {
  readonly #site: SiteData;
  readonly #menu = document.createElement("select");
  readonly #text = element("div", "");

  /** `onOpen` hears that a link to one of its pages was followed. */
  constructor(site: SiteData, onOpen: () => void) {
    this.#site = site;
    for (const [name, text] of Object.entries(site.manual)) {
      this.#menu.add(new Option(/^# (.*)/m.exec(text)?.[1] ?? name, name));
    }
    this.#menu.ariaLabel = "Page of the manual";
    this.#menu.onchange = () => this.#show(this.#menu.value);
    fill(part("manual"), element("p", "", this.#menu), this.#text);
    this.#show(this.#menu.value);
    part("guide").addEventListener("click", (event) => {
      const href = (event.target as Element).closest("a")?.getAttribute("href");
      if (!href?.startsWith(PREFIX)) return;
      event.preventDefault();
      onOpen();
      const [name, heading] = href.slice(PREFIX.length).split("#");
      this.#show(name || this.#menu.value, heading);
    });
  }

  /** Leads to a page of the manual, or to another lab of the site. */
  readonly resolve: LinkResolver = (href) => {
    const [, folder, name, heading = ""] = /(?:([^/#]*)\/)?([^/#]*)(#.*)?$/.exec(href)!;
    if (name === "" || Object.hasOwn(this.#site.manual, name)) return PREFIX + name + heading;
    const isLab = name === "README.md" && this.#site.labs.some((lab) => lab.name === folder);
    return isLab ? linkTo(folder) : undefined;
  };

  #show(name: string, heading?: string): void {
    this.#menu.value = name;
    fill(this.#text, renderBlocks(blocksOf(this.#site.manual[name] ?? ""), this.resolve));
    part("manual").scrollTop = 0;
    [...this.#text.querySelectorAll("h2, h3")].find(({ textContent }) =>
      textContent!.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-") === heading
    )?.scrollIntoView();
  }
}
