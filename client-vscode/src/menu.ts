import { commands, QuickPickItemKind, Uri, window, workspace, type QuickPickItem } from "vscode";
import { ID, MANAGE_TRUST } from "./ids.js";
import type { Server } from "./server.js";
import { currentSummary } from "./status-item.js";
import type { StatusWatcher } from "./status.js";
import { withoutIcons } from "./text.js";

interface Entry extends QuickPickItem {
  command?: string;
}

/** The status item's menu: the current status, and the actions that apply. */
export async function showMenu(server: Server, watcher: StatusWatcher): Promise<void> {
  const { error, installCommand, build, file } = watcher.current ?? {};
  const [headline] = currentSummary(server, watcher).details;
  const isRunning = server.state === "running";
  const isWorking = isRunning && !error;
  const databases = build?.databases.map((uri) => workspace.asRelativePath(Uri.parse(uri))).join(", ");
  const entry = (label: string, command: string, description = ""): Entry => ({
    label,
    command,
    description: withoutIcons(description),
  });
  const entries: (Entry | false)[] = [
    !!installCommand && entry("$(terminal) Install libclang", ID.installLibclang, installCommand),
    isRunning && entry("$(pulse) Doctor", ID.doctor, "the libclang and arguments in use, and what is wrong"),
    !!file &&
      file.configurations > 1 &&
      entry("$(layers) Pick Configuration…", ID.pickConfiguration, file.configuration),
    !!build?.buildSystem &&
      entry(`$(tools) Configure with ${build.buildSystem}`, ID.configure, "in clindex's cache folder"),
    isWorking && entry("$(database) Pick Compilation Database…", ID.pickDatabase, databases || "none in use"),
    !workspace.isTrusted && entry("$(shield) Manage Workspace Trust", MANAGE_TRUST),
    { label: "", kind: QuickPickItemKind.Separator },
    isWorking && entry("$(sync) Rebuild Index", ID.rebuildIndex),
    entry("$(debug-restart) Restart", ID.restart),
    entry("$(output) Show Log", ID.showLog),
    entry("$(gear) Open Settings", ID.openSettings),
  ];
  const choice = await window.showQuickPick(
    entries.filter((each) => each !== false),
    { title: headline ?? "clindex", placeHolder: "Choose an action" },
  );
  // Otherwise the focus returns to the status bar.
  await commands.executeCommand("workbench.action.focusActiveEditorGroup");
  if (choice?.command) await commands.executeCommand(choice.command);
}
