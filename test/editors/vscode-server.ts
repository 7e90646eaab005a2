import { execFile, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { SETUP, type Project } from "./project.js";

const SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Dark Modern",
  "workbench.tips.enabled": false,
  "workbench.editor.enablePreview": false,
  "workbench.reduceMotion": "on",
  "editor.fontFamily": "DejaVu Sans Mono",
  "editor.minimap.enabled": false,
  "editor.cursorBlinking": "solid",
  "editor.wordBasedSuggestions": "off",
  "editor.stickyScroll.enabled": false,
  "files.autoSave": "off",
  "security.workspace.trust.startupPrompt": "never",
  "security.workspace.trust.banner": "never",
  "remote.autoForwardPorts": false,
  "json.schemaDownload.enable": false,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "telemetry.telemetryLevel": "off",
};

const HIDE_LIBCLANG = `const fs = require("fs"), { readdirSync } = fs;
fs.readdirSync = (...args) => readdirSync(...args).filter((name) => !/^libclang/.test(name));
require("module").syncBuiltinESMExports();
delete process.env.CLINDEX_LIBCLANG;
`;

/** VS Code's server on the loopback address, with the extension installed. */
export async function startVscode(project: Project) {
  const data = join(project.home, "vscode");
  mkdirSync(join(data, "data/User"), { recursive: true });
  writeFileSync(join(data, "data/User/settings.json"), JSON.stringify(SETTINGS));
  const main = [join(SETUP.vscode, "out/server-main.js"), "--server-data-dir", data];
  const env = { ...project.env, EXTENSIONS_GALLERY: "{}" };
  await promisify(execFile)(process.execPath, [...main, "--install-extension", SETUP.vsix], { env });

  const token = randomUUID();
  const options = ["--host", "127.0.0.1", "--port", "0", "--connection-token", token];
  const quiet = ["--accept-server-license-terms", "--disable-telemetry", "--disable-update-check"];
  // A process group of its own, so that the extension host and clindex can be ended with it.
  const child = spawn(process.execPath, [...main, ...options, ...quiet], { env, detached: true });
  const closed = once(child, "exit");
  const kill = () =>
    void (child.exitCode === null && !child.signalCode && process.kill(-child.pid, "SIGKILL"));
  process.once("exit", kill);
  let output = "";
  const port = await new Promise<string>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr])
      stream.on("data", (text) => {
        const listening = /listening on (\d+)\n/.exec((output += text));
        if (listening) resolve(listening[1]);
      });
    void closed.then(() => reject(new Error(`VS Code's server has ended:\n${output}`)));
  });
  return {
    url: `http://127.0.0.1:${port}/?${new URLSearchParams({ tkn: token, folder: project.root })}`,
    log: () =>
      output
        .match(/^\[\d\d:.*/gm)
        ?.slice(-20)
        .join("\n"),
    /** From the next clindex on. VS Code passes no NODE_OPTIONS down, so the installed copy has to load the patch. */
    hideLibclang() {
      const extensions = join(data, "extensions");
      const installed = readdirSync(extensions).find((name) => name.startsWith("clindex."));
      const dist = join(extensions, installed, "dist");
      writeFileSync(join(dist, "hide.cjs"), HIDE_LIBCLANG);
      const program = readFileSync(join(dist, "clindex.js"), "utf8");
      writeFileSync(join(dist, "clindex.js"), program.replace(/^(?:#!.*)?/, 'import "./hide.cjs";'));
    },
    async stop() {
      kill();
      await closed;
    },
  };
}
