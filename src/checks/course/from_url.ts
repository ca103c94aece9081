// A sandbox imports its lab as a module, and can read no file. So a lab that a course has described
// is a module whose URL carries the description.

import type { LabManifest } from "../../manifest/lab.ts";
import type { Description } from "./description.ts";
import { manifestOf } from "./manifest.ts";

/** The URL of a module whose default export is the manifest. Its `hash` is the same everywhere. */
export function urlFor(description: Description, tracesDigest: string): string {
  // Not this file with a query, since Deno drops the query of a file under node_modules.
  const module = `import { manifestAt } from ${JSON.stringify(import.meta.url)};` +
    "export default manifestAt(import.meta.url);";
  const bytes = new TextEncoder().encode(JSON.stringify({ description, tracesDigest }));
  const hash = bytes.toBase64({ alphabet: "base64url", omitPadding: true });
  return `data:text/javascript,${encodeURIComponent(module)}#${hash}`;
}

/** The manifest that such a URL describes. */
export function manifestAt(url: string): LabManifest {
  const bytes = Uint8Array.fromBase64(new URL(url).hash.slice(1), { alphabet: "base64url" });
  return manifestOf(JSON.parse(new TextDecoder().decode(bytes)).description);
}
