import { readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";
import { CacheFile } from "../../base/files/cache-file.js";
import { cacheHome } from "../../base/files/cache-home.js";
import { hash53 } from "../../base/hash.js";

/** Late enough for a server to have answered, and early enough that V8 has not flushed the bytecode of start-up. */
const SAVE_AFTER_MS = 2000;

/**
 * Runs one of the bundles beside this file with V8's code cache from earlier runs. Node's own compile cache
 * needs version 22, and holds only the code that runs while a module loads.
 */
export function launch(bundle: "server" | "cli" | "mcp" | "parser"): void {
  const file = fileURLToPath(new URL(`${bundle}.cjs`, import.meta.url));
  const { size, mtimeMs, ctimeMs } = statSync(file);
  // V8 checks its version and flags, which differ between workers, but of the source only the length.
  const cache = new CacheFile(
    join(
      cacheHome(),
      "code",
      `${bundle}-${hash53([file, process.execPath, ...process.execArgv].join("|")).toString(36)}`,
    ),
    [size, mtimeMs, ctimeMs].join(),
  );
  const cachedData = cache.read();
  // The bundle is one function expression in ASCII, so it needs no decoding or wrapping.
  const script = new Script(readFileSync(file, "latin1"), { filename: file, cachedData });
  let known = script.cachedDataRejected ? 0 : (cachedData?.length ?? 0);
  const save = (): void => {
    const compiled = script.createCachedData();
    // Each run adds the functions that it compiled lazily, until the cache grows by less than 2%.
    if (compiled.length > 1.02 * known) cache.write(compiled);
    known = Math.max(known, compiled.length);
  };
  setTimeout(save, SAVE_AFTER_MS).unref();
  if (known === 0) process.once("exit", save);
  const run = script.runInThisContext() as (require: NodeJS.Require, file: string, folder: string) => void;
  run(createRequire(file), file, dirname(file));
}
