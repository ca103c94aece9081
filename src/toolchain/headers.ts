import { kitPath } from "../host/paths.ts";
import { filesUnder } from "./cache.ts";

/** Headers that allocators include out of habit, each with the one that stands in for it. */
const ALIASES: Readonly<Record<string, string>> = {
  "brk.h": "unistd.h",
  "ctype.h": "stddef.h",
  "fcntl.h": "sys/types.h",
  "float.h": "stddef.h",
  "malloc.h": "stdlib.h",
  "memlib.c": "memlib.h",
  "memory.h": "string.h",
  "strings.h": "string.h",
  "sys/resource.h": "sys/types.h",
  "sys/stat.h": "sys/types.h",
  "sys/time.h": "time.h",
};

/** The kit's stand-in headers, by the names that `#include` takes. */
export function kitHeaders(): Record<string, string> {
  return Object.fromEntries([
    ...filesUnder(kitPath("src", "languages", "c", "include")),
    ...Object.entries(ALIASES).map(([name, real]) => [name, `#include <${real}>\n`]),
  ]);
}
