// A sandbox imports its lab as a module, and can read no file. So the URL of a lab that a course has
// described is this module's, with the description as its query.

import { manifestOf } from "./manifest.ts";

const description = new URL(import.meta.url).searchParams.get("lab")!;
const bytes = Uint8Array.fromBase64(description, { alphabet: "base64url" });

export default manifestOf(JSON.parse(new TextDecoder().decode(bytes)));
