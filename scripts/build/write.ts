import { mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Output } from "./bundle.js";

/** Another build may still be writing its files, so those that this one does not know stay for a while. */
const KEEP_OLD_FILES_MS = 24 * 60 * 60 * 1000;

/** Safe while programs run from `folder` or another build writes to it, unless `clean` removes old files at once. */
export function writeOutputs(folder: string, outputs: Output[], clean: boolean): void {
  for (const { name, text, executable } of outputs) {
    const unfinished = join(folder, `${name}.${process.pid}`);
    mkdirSync(dirname(unfinished), { recursive: true });
    writeFileSync(unfinished, text, { mode: executable ? 0o755 : 0o644 });
    renameSync(unfinished, join(folder, name));
  }
  for (const name of readdirSync(folder)) {
    if (outputs.some((output) => output.name.split("/")[0] === name)) continue;
    const path = join(folder, name);
    const written = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
    if (clean || Date.now() - written > KEEP_OLD_FILES_MS) rmSync(path, { recursive: true, force: true });
  }
}
