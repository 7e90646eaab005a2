// `node scripts/run.mjs SCRIPT.ts [ARGUMENTS]` runs a TypeScript script, with the npm packages installed first.
// It is JavaScript because on a fresh clone nothing can read TypeScript yet.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath, pathToFileURL } from "node:url";

const ROOT = new URL("../", import.meta.url);

if (!hasPackages()) installPackages();
const { register } = await import("tsx/esm/api");
register();
process.argv.splice(1, 1);
await import(pathToFileURL(process.argv[1]).href);

function hasPackages() {
  const locked = Object.entries(readJson("package-lock.json").packages);
  // Optional packages are mostly binaries for other systems.
  return locked.every(
    ([folder, { version, optional }]) =>
      !folder || optional || readJson(`${folder}/package.json`)?.version === version,
  );
}

function installPackages() {
  console.error("Installing the npm packages.");
  // No dependency needs its install script, and our own `prepare` would run this script again.
  const options = "--include=dev --ignore-scripts --no-save --no-audit --no-fund --prefer-offline";
  // An npm that called us passes its own options down, such as those of `npm install --global`.
  const here = "--global=false --location=project --prefix=. --dry-run=false";
  const { status } = spawnSync(`npm install ${options} ${here}`, {
    cwd: fileURLToPath(ROOT),
    shell: true,
    stdio: ["ignore", process.stderr, process.stderr],
  });
  if (status === 0) return;
  console.error("npm could not install the packages; its reason is above.");
  process.exit(2);
}

function readJson(path) {
  const file = new URL(path, ROOT);
  return existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : undefined;
}
