import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, it } from "node:test";
import { kitPath } from "../src/host/paths.ts";
import { scratch } from "./support/cli.ts";
import { run, succeeded } from "./support/shipping.ts";

const SCRIPT = kitPath("src/packaging/autograder/scripts/install.sh");
const clang = (version: number) => `echo "Ubuntu clang version ${version}.0.0"`;

/** An image with clang 6, as Ubuntu 18.04 has, whose packages offer these versions. */
const image = (offered: number[]) => {
  const programs = {
    "clang": clang(6),
    "clang-15": clang(15),
    "apt-cache": `printf 'clang-%s\\n' tidy ${offered.join(" ")}`,
    "apt-get": `echo "$@" >> apt.log`,
  };
  const folder = scratch();
  for (const [name, text] of Object.entries(programs)) {
    Deno.chmodSync(folder.write(`usr/${name}`, `#!/bin/sh\n${text}\n`), 0o755);
  }
  const PATH = [join(folder.path, "usr"), dirname(Deno.execPath()), "/usr/bin:/bin"].join(":");
  const install = () =>
    run(folder.path, ["sh", SCRIPT, Deno.version.deno, "--with-clang"], {
      PATH,
      PREFIX: join(folder.path, "local"),
    });
  return { ...folder, install };
};

describe("an autograder's install.sh, where clang is too old", () => {
  it("installs a newer one, and makes it the default", async () => {
    using folder = image([10, 16, 15, 9]);
    succeeded(await folder.install());
    assert.match(folder.read("apt.log"), /^install .* clang-15$/m);
    assert.match(folder.read("local/bin/clang"), /version 15/);
  });

  it("fails before it installs anything, if there is none", async () => {
    using folder = image([7, 8, 9, 10]);
    const { code, stderr } = await folder.install();
    assert.equal(code, 1);
    assert.match(stderr, /needs clang 14 or later.*Ubuntu 22\.04/s);
    assert.doesNotMatch(folder.read("apt.log"), /install/);
    assert.ok(!existsSync(join(folder.path, "local/bin/clang")));
  });
});
