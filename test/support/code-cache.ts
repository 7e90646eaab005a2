import { existsSync, mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/root.js";

const SHARED = join(ROOT, "node_modules/.cache/clindex-code");

/** Gives a new cache folder the compiled code of earlier tests, which spares each process a quarter of its start. */
export function shareCodeCache(cache: string) {
  if (existsSync(cache)) return;
  try {
    for (const folder of [SHARED, cache]) mkdirSync(folder, { recursive: true });
    symlinkSync(SHARED, join(cache, "code"), "junction");
  } catch {
    // The test is about a cache that cannot be written.
  }
}
