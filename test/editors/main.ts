import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { Command } from "commander";
import { platformFor } from "../../scripts/package/platforms.js";
import { makeVsix } from "../../scripts/package/vsix.js";
import { ROOT } from "../../scripts/root.js";
import { runOwnScript } from "../../scripts/setup/programs.js";
import { runScript } from "../../scripts/setup/run-script.js";
import { installAll } from "./install.js";

const command = new Command("npm run test:editors --")
  .description("Tests clindex in VS Code, Neovim and Emacs. Other arguments go to vitest.")
  .option("--install", "install what these tests and those of `npm test` need, and run none")
  .option("--screenshots <folder>", "keep a picture of each step in VS Code")
  .allowUnknownOption()
  .allowExcessArguments()
  .parse();
const { install, screenshots } = command.opts<{ install?: boolean; screenshots?: string }>();

await runScript(async () => {
  const { vscode, playwright } = await installAll({ forAllTests: install });
  if (install) return;
  const folder = mkdtempSync(join(tmpdir(), "clindex-editors-"));
  try {
    const vsix = join(folder, "clindex.vsix");
    await Promise.all([makeVsix(platformFor(undefined), vsix), runOwnScript("scripts/build.ts")]);
    const setup = {
      vscode,
      playwright,
      vsix,
      folder,
      screenshots: screenshots && resolve(process.env.INIT_CWD ?? ".", screenshots),
    };
    const vitest = ["node_modules/vitest/vitest.mjs", "run", "--config", "test/editors/vitest.config.ts"];
    const { status } = spawnSync(process.execPath, [...vitest, ...command.args], {
      cwd: ROOT,
      stdio: "inherit",
      env: { ...process.env, CLINDEX_EDITOR_TESTS: JSON.stringify(setup) },
    });
    process.exitCode = status ?? 1;
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
});
