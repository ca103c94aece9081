// What the editor says of the machine is read from where it is already written down.

import { NULL, PAGE_SIZE } from "../../machine/layout.ts";
import { kitHeaders } from "../../toolchain/headers.ts";
import type { FunctionDoc, SiteData } from "../../workbench/site_data.ts";
import { readKitFile, textOf } from "../handout/kit_files.ts";

const DOCUMENTED = /\/\*\*((?:(?!\*\/).)*)\*\/\nexport const (\w+): (\(.*?\)) => (\w+)/gs;
const PROTOTYPE = /^(?:\/\* ((?:(?!\*\/)[^])*) \*\/\n)?((?!typedef)\w[\w *]*?\b(\w+)\([^)]*\));$/gm;
const ALLOCATORS_HEADERS = ["heaplab.h", "memlib.h", "unistd.h", "sys/mman.h", "string.h"];

const CONSTANTS: FunctionDoc[] = [
  { name: "NULL", signature: `NULL = ${NULL}`, about: "The pointer to nothing." },
  { name: "PAGE_SIZE", signature: `PAGE_SIZE = ${PAGE_SIZE}`, about: "The bytes in a page." },
];

/** The functions of `heaplab/machine`, and those of the headers that an allocator in C needs. */
export function functionDocs(): SiteData["functions"] {
  const oneLine = (comment: string): string => comment.replace(/\n\s*\*?/g, "").trim();
  const machine = [...textOf(readKitFile("src/machine/api.ts")).matchAll(DOCUMENTED)]
    .map(([, comment, name, parameters, result]) => ({
      name,
      signature: `${name}${parameters}: ${result}`,
      about: oneLine(comment),
    }));
  const headers = kitHeaders();
  const c = ALLOCATORS_HEADERS.flatMap((header) =>
    [...(headers[header] ?? "").matchAll(PROTOTYPE)].map(([, comment = "", signature, name]) => {
      const about = machine.find((doc) => doc.name === name)?.about ?? oneLine(comment);
      return { name, signature, about: `${about} In \`${header}\`.`.trim() };
    })
  );
  return { typescript: [...machine, ...CONSTANTS], c };
}
