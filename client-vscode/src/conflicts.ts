import { commands, extensions, window, workspace, type Memento } from "vscode";

/** Other C++ language extensions, each with the setting that disables its language features. */
const CONFLICTING = [
  { id: "llvm-vs-code-extensions.vscode-clangd", name: "clangd", setting: "clangd.enable", off: "false" },
  { id: "ms-vscode.cpptools", name: "C/C++", setting: "C_Cpp.intelliSenseEngine", off: "disabled" },
];

/** With two servers, every hover, error and completion appears twice. */
export async function warnOfConflicts(memory: Memento): Promise<void> {
  for (const { id, name, setting, off } of CONFLICTING) {
    const isOff = String(workspace.getConfiguration().get(setting)).toLowerCase() === off;
    if (!extensions.getExtension(id) || isOff || memory.get(`keep ${id}`)) continue;
    const [change, keep] = ["Open Its Setting", "Keep Both"];
    const message = `The ${name} extension is on too, so answers will come twice. Set ${setting} to ${off} to leave them to clindex.`;
    const choice = await window.showWarningMessage(message, change, keep);
    if (choice === change) await commands.executeCommand("workbench.action.openSettings", setting);
    if (choice === keep) await memory.update(`keep ${id}`, true);
  }
}
