/** Markup that is safe to put into a page. Everything else is text, and gets escaped. */
export class Html {
  readonly source: string;

  /** Vouches for `source`. Never pass it a user's text. */
  constructor(source: string) {
    this.source = source;
  }
}

/** What can go into a template. `false` and `undefined` leave nothing. */
export type HtmlPart = Html | string | number | false | undefined | readonly HtmlPart[];

/** Escapes text for HTML or XML, in an element or in a quoted attribute. */
export function escapeMarkup(text: string): string {
  return text.toWellFormed()
    // XML cannot hold these at all, not even as references.
    .replace(/(?![\t\n\r])[\p{Cc}\ufffe\uffff]/gu, "\ufffd")
    .replace(/[&<>"']/g, (special: string) => `&#${special.charCodeAt(0)};`);
}

function render(part: HtmlPart): string {
  if (part instanceof Html) return part.source;
  if (part === false || part === undefined) return "";
  return typeof part === "object" ? part.map(render).join("") : escapeMarkup(String(part));
}

/** A template whose holes are escaped, unless they are {@linkcode Html} already. */
export function html(literals: TemplateStringsArray, ...parts: HtmlPart[]): Html {
  return new Html(String.raw({ raw: literals }, ...parts.map(render)));
}

const BASE_STYLE = `
:root {
  color-scheme: light dark;
  --paper: light-dark(#fff, #16181d); --ink: light-dark(#1c2027, #e4e7ec);
  --faint: light-dark(#59616e, #9aa3b2); --rule: light-dark(#d9dde3, #363b45);
  --panel: light-dark(#f4f6f8, #1f232a); --accent: light-dark(#0b62c4, #79b4ff);
  --good: light-dark(#17753a, #62cc85); --bad: light-dark(#bc2626, #ff8d85);
}
* { box-sizing: border-box; }
body {
  margin: 0 auto; padding: 1.5rem; max-width: 64rem; background: var(--paper); color: var(--ink);
  font: 15px/1.5 system-ui, sans-serif;
}
a { color: var(--accent); }
code, pre { font-family: ui-monospace, Menlo, Consolas, monospace; font-size: 0.9em; }
pre { background: var(--panel); padding: 0.75rem; border-radius: 6px; overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.3rem 0.75rem; border-bottom: 1px solid var(--rule); text-align: left; }
.number { text-align: right; white-space: nowrap; }
.faint { color: var(--faint); }
`;

/** A whole page that loads nothing from outside, in light and dark. `style` is the kit's own CSS. */
export function htmlPage(title: string, body: Html, style: string = ""): string {
  const policy = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; " +
    "img-src data:";
  return [
    `<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">`,
    `<meta name="viewport" content="width=device-width, initial-scale=1">`,
    `<meta http-equiv="Content-Security-Policy" content="${policy}">`,
    `<title>${escapeMarkup(title)}</title>\n<style>${BASE_STYLE}${style}</style>\n</head>`,
    `<body>\n${body.source}\n</body>\n</html>\n`,
  ].join("\n");
}
