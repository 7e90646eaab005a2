// npm packages that only packaging and editor tests need. They are kept in the user's cache folder, not the checkout.
import { createHash } from "node:crypto";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import envPaths from "env-paths";
import { UserError } from "../../server/src/base/problem.js";
import { hasProgram } from "../../server/src/build/llvm/host.js";
import { runQuietly } from "./programs.js";

const TOOLS_DIR = resolve(process.env.CLINDEX_TOOLS_DIR || envPaths("clindex-tools", { suffix: "" }).cache);

/** An npm that called us passes its own options down, such as `--global` and `--dry-run`. */
const HERE = ["--global=false", "--prefix=.", "--dry-run=false", "--prefer-offline", "--ignore-scripts"];

export interface PinnedPackage {
  name: string;
  version: string;
  /** As in a lock file. */
  integrity: string;
}

/** Downloads a package for any platform and returns its folder. `finish` post-processes it before it is cached. */
export function fetchPackage(
  { name, version, integrity }: PinnedPackage,
  finish?: (folder: string) => Promise<void>,
): Promise<string> {
  // The source of `finish` is part of the cache key.
  return cachedFolder(`${name}@${version}`, `${integrity} ${finish}`, async (folder) => {
    const archive = (
      await runQuietly("npm", ["pack", `${name}@${version}`, "--silent", ...HERE], folder)
    ).trim();
    const [algorithm, expected] = integrity.split("-");
    const bytes = readFileSync(join(folder, archive));
    if (createHash(algorithm!).update(bytes).digest("base64") !== expected)
      throw new UserError(
        `The registry's ${name} ${version} is not the one that is pinned: its hash differs.`,
      );
    await runQuietly("tar", ["-xzf", archive, "--strip-components=1", "--no-same-owner"], folder);
    rmSync(join(folder, archive));
    await finish?.(folder);
  });
}

/** Installs the `package.json` and lock file of `source` into a cached folder, and returns that. */
export function installLocked(name: string, source: string): Promise<string> {
  return cachedFolder(name, readFileSync(join(source, "package-lock.json"), "utf8"), async (folder) => {
    for (const file of ["package.json", "package-lock.json"]) cpSync(join(source, file), join(folder, file));
    await installDependencies(folder, "--omit=optional");
  });
}

/** Installs packages of conda-forge into a cached folder, and returns that. */
export function installFromConda(name: string, packages: string[]): Promise<string> {
  return cachedFolder(name, packages.join(), async (folder) => {
    const program = ["micromamba", "mamba", "conda"].find((one) => hasProgram(one));
    if (!program)
      throw new UserError(`${name} comes from conda-forge. Install micromamba or conda, then try again.`);
    const options = ["--yes", "--quiet", "--override-channels", "--channel", "conda-forge"];
    // It will not create an environment in a folder that exists.
    rmSync(folder, { recursive: true });
    await runQuietly(program, ["create", "--prefix", folder, ...options, ...packages], TOOLS_DIR);
  });
}

/** Installs the versions in the folder's lock file, without running their scripts. */
export async function installDependencies(folder: string, ...options: string[]): Promise<void> {
  await runQuietly("npm", ["install", "--omit=dev", "--no-audit", "--no-fund", ...HERE, ...options], folder);
}

/** The folder is renamed into place when it is complete, so an interrupted or concurrent run does no harm. */
async function cachedFolder(
  name: string,
  recipe: string,
  make: (folder: string) => Promise<void>,
): Promise<string> {
  const hash = createHash("sha1").update(recipe).digest("hex").slice(0, 8);
  const folder = join(TOOLS_DIR, `${name.replace(/^@/, "").replace(/[/@]/g, "-")}-${hash}`);
  if (existsSync(folder)) return folder;
  console.error(`Installing ${name} in ${folder}.`);
  mkdirSync(TOOLS_DIR, { recursive: true });
  const unfinished = mkdtempSync(`${folder}.unfinished-`);
  try {
    await make(unfinished);
    if (!existsSync(folder)) renameSync(unfinished, folder);
  } finally {
    rmSync(unfinished, { recursive: true, force: true });
  }
  return folder;
}
