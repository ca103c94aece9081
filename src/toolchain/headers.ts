import { kitPath } from "../host/paths.ts";
import { filesUnder } from "./cache.ts";

/** Where the compiler finds the kit's headers. */
export const INCLUDE_FOLDER = "include";

/** Headers that allocators include out of habit, each with the one that stands in for it. */
const ALIASES: Readonly<Record<string, string>> = {
  "brk.h": "unistd.h",
  "ctype.h": "stddef.h",
  "fcntl.h": "sys/types.h",
  "float.h": "stddef.h",
  "malloc.h": "stdlib.h",
  "memory.h": "string.h",
  "signal.h": "sys/types.h",
  "strings.h": "string.h",
  "sys/resource.h": "sys/types.h",
  "sys/stat.h": "sys/types.h",
  "sys/time.h": "sys/types.h",
  "time.h": "sys/types.h",
};

/** The kit's stand-in headers, by their paths in a job. */
export function kitHeaders(): Record<string, string> {
  const headers = [
    ...filesUnder(kitPath("src", "languages", "c", "include")),
    ...Object.entries(ALIASES).map(([name, real]) => [name, `#include <${real}>\n`]),
  ];
  return Object.fromEntries(headers.map(([name, text]) => [`${INCLUDE_FOLDER}/${name}`, text]));
}
