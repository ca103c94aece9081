import { Marked, type Token } from "marked";
import { escapeMarkup } from "../../base/html.ts";

/** Gives the address that a relative link has on the page, or undefined if it has none. */
export type LinkResolver = (path: string) => string | undefined;

/** The blocks of a page, but for those between `<!-- terminal -->` and `<!-- /terminal -->`. */
export function blocksOf(markdown: string): Token[] {
  let isForTerminal = false;
  return new Marked().lexer(markdown).filter(({ type, raw }) => {
    const marker = type === "html" && /^<!-- (\/?)terminal -->/.exec(raw);
    if (marker) isForTerminal = !marker[1];
    return !marker && !isForTerminal;
  });
}

/** Blocks as HTML. Markup in the text stays text, and pictures are left out. */
export function renderBlocks(blocks: Token[], resolve: LinkResolver): DocumentFragment {
  const marked = new Marked({
    renderer: {
      html: ({ text }) => text.startsWith("<!--") ? "" : escapeMarkup(text),
      image: () => "",
      link({ href, tokens }): string {
        const text = this.parser.parseInline(tokens);
        const isOutside = /^https?:/.test(href);
        const target = isOutside ? href : resolve(href);
        if (target === undefined) return text;
        const newTab = isOutside ? ` target="_blank" rel="noopener"` : "";
        return `<a href="${escapeMarkup(target)}"${newTab}>${text}</a>`;
      },
    },
  });
  const template = document.createElement("template");
  template.innerHTML = marked.parser(blocks);
  // A keyboard must reach what may scroll sideways.
  for (const wide of template.content.querySelectorAll<HTMLElement>("pre, table")) {
    wide.tabIndex = 0;
  }
  return template.content;
}
