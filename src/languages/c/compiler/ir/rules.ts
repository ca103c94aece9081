import { loadFault } from "../build.ts";
import type { Statement } from "./debug_info.ts";
import { withoutStrings } from "./syntax.ts";

/** The compiler's built-in operations that touch no memory, or that the instrumenter checks. */
const KNOWN_INTRINSIC = new RegExp(
  "^(mem(cpy|move|set)|va_(start|end|copy)|stack(save|restore)|(debug)?trap|ct(lz|tz|pop)|bswap|" +
    "bitreverse|fsh[lr]|abs|[su](min|max)|[su](add|sub|mul)\\.with\\.overflow|expect|assume|" +
    "prefetch|objectsize|is\\.(constant|fpclass)|fabs|fmuladd|floor|ceil|round|trunc|sqrt|pow|" +
    "log(2|10)?|exp2?|fpto[su]i\\.sat|threadlocal\\.address|(compiler\\.)?used)(\\.|$)",
);

const UNSUPPORTED: readonly (readonly [pattern: RegExp, what: string])[] = [
  [/^module asm | asm (\w+ )*""/, "inline assembly"],
  [/^ +(\S+ = )?(atomicrmw|cmpxchg|load atomic|store atomic) /, "an atomic operation"],
  [/^ +(\S+ = )?(va_arg|invoke|callbr) | addrspace\(/, "an extension of C"],
];

/** Throws a `Fault` for what could reach memory unchecked. */
export function refuseUnchecked({ text, location }: Statement): void {
  const code = withoutStrings(text);
  const intrinsic = /@"?llvm\.([\w.]+)/.exec(text.startsWith("@") ? code : text)?.[1];
  const what = UNSUPPORTED.find(([pattern]) => pattern.test(code))?.[1] ??
    (intrinsic && !KNOWN_INTRINSIC.test(intrinsic) && `the compiler's built-in ${intrinsic}`);
  if (what) throw loadFault(`uses ${what}, which the kit cannot check`, location);
}
