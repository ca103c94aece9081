import { transform } from "sucrase";

const REQUIRE = /require\((['"])(\.[^'"]+)\1\)/g;

/** A TypeScript module of the kit and all that it imports, as one script for a page. */
export function bundle(entry: URL): string {
  const urls = [entry.href];
  const factories: string[] = [];
  for (const url of urls) {
    const { code } = transform(Deno.readTextFileSync(new URL(url)), {
      transforms: ["typescript", "imports"],
      disableESTransforms: true,
    });
    const linked = code.replace(REQUIRE, (_, __, specifier: string) => {
      const { href } = new URL(specifier, url);
      if (!urls.includes(href)) urls.push(href);
      return `require(${urls.indexOf(href)})`;
    });
    factories.push(`(exports) => {${linked}\n}`);
  }
  return `{
const factories = [${factories.join(",\n")}];
const loaded = [];
const require = (index) => {
  if (!loaded[index]) factories[index](loaded[index] = {});
  return loaded[index];
};
require(0);
}`;
}
