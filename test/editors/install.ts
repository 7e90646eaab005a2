import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { installVsce } from "../../scripts/package/vsix.js";
import { ROOT } from "../../scripts/root.js";
import { fetchPackage, installDependencies } from "../../scripts/setup/tools.js";
import { UserError } from "../../server/src/base/problem.js";
import tools from "./tools.json" with { type: "json" };

/** Everything at once, since each mostly waits for the network. Returns the folders of the npm packages. */
export async function installAll({ forAllTests = false }) {
  const installs = [
    fetchPackage(tools.vscode, finishVscode),
    fetchPackage(tools.playwright),
    installVsce(),
    installSystemPackages(forAllTests),
  ] as const;
  // A failure must not leave the package manager running behind us.
  await Promise.allSettled(installs);
  const [codeServer, playwright] = await Promise.all(installs);
  return { vscode: join(codeServer, "lib/vscode"), playwright };
}

/**
 * Only VS Code's own server is used, not code-server's wrapper. It does without the add-ons that would have to be
 * compiled, which costs it the terminal and log files.
 */
async function finishVscode(codeServer: string) {
  const folder = join(codeServer, "lib/vscode");
  await installDependencies(folder);
  symlinkSync("node_modules", join(folder, "node_modules.asar"));
  // Its install script would download a binary.
  mkdirSync(join(folder, "node_modules/@vscode/ripgrep/bin"), { recursive: true });
  symlinkSync("/usr/bin/rg", join(folder, "node_modules/@vscode/ripgrep/bin/rg"));
  // The other built-in extensions only slow the start.
  const needed = /^(?:cpp|json.*|references-view|theme-defaults|theme-seti)$/;
  for (const name of readdirSync(join(folder, "extensions")))
    if (!needed.test(name)) rmSync(join(folder, "extensions", name), { recursive: true });
}

async function installSystemPackages(forAllTests: boolean) {
  const script = ["scripts/run.mjs", "test/editors/system-packages.ts", ...(forAllTests ? ["--all"] : [])];
  const [status] = await once(spawn(process.execPath, script, { cwd: ROOT, stdio: "inherit" }), "close");
  if (status !== 0) throw new UserError("The editors could not be installed; the reason is above.");
}
