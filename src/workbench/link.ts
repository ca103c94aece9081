/** Where a link leads: `#lab3`, or `#lab3?calls=…`. It never carries code. */
export interface Link {
  /** A lab's name, or that of the lecture page. Empty where the link names neither. */
  readonly page: string;
  /** The text of the scratch pad. */
  readonly calls?: string;
}

/** Reads the part of a URL from its `#` on. */
export function parseLink(hash: string): Link {
  const [, page, query = ""] = /^#?([^?]*)(?:\?(.*))?$/s.exec(hash)!;
  const calls = new URLSearchParams(query).get("calls")?.replaceAll(";", "\n");
  return { page: new URLSearchParams(`page=${page}`).get("page")!, calls };
}

/** The part of a URL from its `#` on. */
export function linkTo(page: string, statements: readonly string[] = []): string {
  const query = new URLSearchParams({ calls: statements.join(";") });
  return `#${encodeURIComponent(page)}${statements.length > 0 ? `?${query}` : ""}`;
}
