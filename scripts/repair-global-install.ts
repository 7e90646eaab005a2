// To prepare `npm install --global GIT-URL`, npm runs a second `npm install` in a temporary clone. That one
// inherits --global, so it replaces our half-installed folder with a link to the clone, which is then deleted.
// `prepare` runs once more after it, and this script restores the folder and its dependencies.
import { cpSync, existsSync, mkdirSync, realpathSync, unlinkSync } from "node:fs";
import { basename, join } from "node:path";
import lock from "../package-lock.json" with { type: "json" };
import { ROOT } from "./root.js";

const { npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: insideSecondNpm } = process.env;

if (prefix && !insideSecondNpm && basename(ROOT).startsWith("git-clone")) {
  const installed = join(prefix, process.platform === "win32" ? "" : "lib", "node_modules", lock.name);
  if (existsSync(installed) && realpathSync(installed) === realpathSync(ROOT)) restore(installed);
}

function restore(installed: string): void {
  unlinkSync(installed);
  mkdirSync(installed);
  for (const [folder, entry] of Object.entries(lock.packages)) {
    if (!folder || "dev" in entry || !existsSync(join(ROOT, folder))) continue;
    cpSync(join(ROOT, folder), join(installed, folder), { recursive: true });
  }
}
