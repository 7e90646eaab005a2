// npm packages that few people need. They are kept in the user's cache folder, out of the checkout.
import { createHash } from "node:crypto";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import envPaths from "env-paths";
import { UserError } from "../../server/src/base/problem.js";
import { runQuietly } from "./programs.js";

export const TOOLS_DIR = resolve(
  process.env.CLINDEX_TOOLS_DIR || envPaths("clindex-tools", { suffix: "" }).cache,
);

/** An npm that called us passes its own options down, such as `--global` and `--dry-run`. */
const HERE = ["--global=false", "--prefix=.", "--dry-run=false", "--prefer-offline", "--ignore-scripts"];

export interface PinnedPackage {
  name: string;
  version: string;
  /** As in a lock file. */
  integrity: string;
}

/** The folder with a package's files, whichever platform it is for. `finish` completes it before it is kept. */
export function fetchPackage(
  { name, version, integrity }: PinnedPackage,
  finish?: (folder: string) => Promise<void>,
): Promise<string> {
  // A change to the code of `finish` calls for a new folder too.
  return madeOnce(`${name}@${version}`, `${integrity} ${finish}`, async (folder) => {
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

/** The folder in which the `package.json` and lock file of `source` are installed. */
export function installLocked(name: string, source: string): Promise<string> {
  return madeOnce(name, readFileSync(join(source, "package-lock.json"), "utf8"), async (folder) => {
    for (const file of ["package.json", "package-lock.json"]) cpSync(join(source, file), join(folder, file));
    await installDependencies(folder, "--omit=optional");
  });
}

/** At the versions in the folder's lock file, and without running their scripts. */
export async function installDependencies(folder: string, ...options: string[]): Promise<void> {
  await runQuietly("npm", ["install", "--omit=dev", "--no-audit", "--no-fund", ...HERE, ...options], folder);
}

/** The folder appears only when it is whole, so an interrupted or a concurrent run does no harm. */
async function madeOnce(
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
