import { existsSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT } from "../../../scripts/root.js";
import { locateLibclang } from "../../../server/src/build/llvm/locate.js";
import type { Fixture } from "../../support/fixture.js";

const compiler = `/usr/bin/clang-${locateLibclang(process.env.CLINDEX_LIBCLANG).major}`;

/** The compiler of the libclang in use. `npm test` installs it on Debian. */
export const CLANG = existsSync(compiler) ? compiler : undefined;

/** Runs a script that has the built library as `clindex`, until it ends by itself. */
export function runScript(fixture: Fixture, script: string) {
  const library = JSON.stringify(pathToFileURL(join(ROOT, "dist/library.js")));
  fixture.write("script.mjs", `import * as clindex from ${library};\n${script}`);
  return fixture.run(process.execPath, "--expose-gc", "script.mjs").trim();
}
