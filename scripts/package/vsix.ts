import { cpSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { ROOT } from "../root.js";
import { runOwnScript, runQuietly } from "../setup/programs.js";
import { installLocked } from "../setup/tools.js";
import { copyDependencies } from "./dependencies.js";
import type { Platform } from "./platforms.js";

/** Maps paths in the checkout to paths in the extension. */
const FILES = {
  "client-vscode/package.json": "package.json",
  "client-vscode/README.md": "README.md",
  "client-vscode/dist": "dist",
  "clindex.schema.json": "dist/clindex.schema.json",
  LICENSE: "LICENSE",
};

/** Returns the script of VS Code's packager. */
export async function installVsce(): Promise<string> {
  const folder = await installLocked("vsce", join(ROOT, "scripts/package/vsce"));
  return join(folder, "node_modules/@vscode/vsce/vsce");
}

/** Builds the extension and writes it to `file`, an absolute path. */
export async function makeVsix(platform: Platform, file: string): Promise<void> {
  const [vsce] = await Promise.all([installVsce(), runOwnScript("scripts/build.ts", "--vscode", "--clean")]);
  const folder = mkdtempSync(join(tmpdir(), "clindex-vsix-"));
  try {
    for (const [from, to] of Object.entries(FILES))
      cpSync(join(ROOT, from), join(folder, to), { recursive: true });
    // vsce omits a top-level node_modules, so it goes under dist.
    await copyDependencies(platform, join(folder, "dist"));
    mkdirSync(dirname(file), { recursive: true });
    const options = ["--no-dependencies", "--allow-missing-repository", "--target", platform.target];
    await runQuietly(process.execPath, [vsce, "package", ...options, "--out", file], folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
