import { escapeMarkup, Html, html, htmlPage } from "../../base/html.ts";
import { counted, printable, printableLine } from "../../base/text.ts";
import { type Fingerprint, fingerprintsOf } from "./fingerprints.ts";
import { LISTED_FROM, type SimilarPair, type Work } from "./pairs.ts";

/** Each pair holds two whole hand-ins, so the page would grow without bound. */
const SHOWN_PAIRS = 100;
const SHOWN_LINES = 2000;

const STYLE = `
body { max-width: 110rem; }
summary { cursor: pointer; padding: 0.4rem 0; overflow-wrap: anywhere; }
details { border-bottom: 1px solid var(--rule); }
.sides { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(28rem, 100%), 1fr)); gap: 1rem; }
.sides h2 { font-size: 1rem; overflow-wrap: anywhere; }
.sides pre { max-height: 75vh; overflow: auto; counter-reset: line; tab-size: 4; }
pre > * { display: block; min-height: 1lh; border-left: 4px solid transparent; }
pre > ::before {
  counter-increment: line; content: counter(line); color: var(--faint);
  display: inline-block; width: 4ch; margin-right: 2ch; text-align: right;
}
mark { background: light-dark(#fff0b8, #40381a); color: inherit; border-left-color: #b58900; }
`;

/** What is the same about a file in every pair that shows it. */
interface Listing {
  readonly heading: Html;
  /** Escaped already. */
  readonly lines: readonly string[];
  readonly fingerprints: readonly Fingerprint[];
}

/** The most similar pairs side by side, with the lines that they share marked. */
export function similarPage(title: string, pairs: readonly SimilarPair[]): string {
  const rest = pairs.length > SHOWN_PAIRS &&
    ` The first ${SHOWN_PAIRS} are here; similar.csv has all.`;
  const shown = pairs.slice(0, SHOWN_PAIRS);
  const works = new Set(shown.flatMap(({ first, second }) => [first, second]));
  const listings = new Map(works.values().map((work) => [work, listingsOf(work)]));
  const body = html`
    <main>
      <h1>Similar hand-ins: ${title}</h1>
      <p><strong>For staff alone:</strong> this page holds students' code. It accuses nobody, and
        changes no grade. Partners, a textbook or a lecture's example can all make code alike.</p>
      <p>Similarity is the share of the shorter hand-in's own code that the other has too, whatever
        its names, comments, layout and order. The stubs, and what most of the class has, do not
        count.</p>
      <p>${counted(pairs.length, "pair")} of ${LISTED_FROM}% or more.${rest} Lines in common are
        <mark>marked</mark>.</p>
      ${shown.map((pair, index) => pairHtml(pair, index, listings))}
    </main>
  `;
  return htmlPage(`Similar hand-ins: ${title}`, body, STYLE);
}

function pairHtml(
  { first, second, similarity, shared }: SimilarPair,
  index: number,
  listings: ReadonlyMap<Work, readonly Listing[]>,
): Html {
  const hashes = shared();
  const names = printableLine(`${first.id} and ${second.id}`);
  const sides = [first, second].map((work) =>
    html`<div>${listings.get(work)!.map((listing) => listingHtml(listing, hashes))}</div>`
  );
  return html`
    <details${index === 0 && " open"}>
      <summary><strong>${similarity}%</strong> ${names}</summary>
      <div class="sides">${sides}</div>
      </details>
  `;
}

function listingsOf({ id, files }: Work): Listing[] {
  const fingerprints = fingerprintsOf(files);
  return Object.entries(files).map(([name, text]) => {
    const all = printable(text).trimEnd().split("\n");
    const cut = all.length > SHOWN_LINES && `, the first ${counted(SHOWN_LINES, "line")}`;
    return {
      heading: html`${printableLine(`${id}: ${name}`)}${cut}`,
      lines: all.slice(0, SHOWN_LINES).map(escapeMarkup),
      fingerprints: fingerprints.filter(({ file }) => file === name),
    };
  });
}

function listingHtml({ heading, lines, fingerprints }: Listing, hashes: ReadonlySet<number>): Html {
  const tags = lines.map(() => "span");
  for (const { hash, firstLine, lastLine } of fingerprints) {
    if (hashes.has(hash)) tags.fill("mark", firstLine - 1, lastLine);
  }
  const marked = lines.map((line, index) => `<${tags[index]}>${line}</${tags[index]}>`);
  return html`
    <h2>${heading}</h2>
    <pre tabindex="0">${new Html(marked.join(""))}</pre>
  `;
}
