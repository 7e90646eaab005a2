import { homedir } from "node:os";
import { window } from "vscode";
import type { Server } from "./server.js";
import type { StatusWatcher } from "./status.js";

/** Types the command into a terminal, and leaves running it to the user. */
export async function installLibclang(server: Server, watcher: StatusWatcher): Promise<void> {
  const command = (await watcher.refresh())?.installCommand;
  if (!command) return server.start();
  const terminal = window.createTerminal({ name: "Install libclang", cwd: homedir() });
  terminal.show();
  terminal.sendText(command, false);
  const advice = "Press Enter in the terminal to install libclang. When that is done, restart clindex.";
  if (await window.showInformationMessage(advice, "Restart clindex")) await server.start();
}
