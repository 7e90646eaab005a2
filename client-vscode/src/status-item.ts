import { basename } from "node:path";
import { Disposable, MarkdownString, StatusBarAlignment, ThemeColor, window, workspace } from "vscode";
import { ID } from "./ids.js";
import type { Server } from "./server.js";
import type { StatusWatcher } from "./status.js";
import { summarize, type Summary } from "./summary.js";

export function currentSummary({ state }: Server, { current, document }: StatusWatcher): Summary {
  const fileName = document && basename(document.fileName);
  return summarize({ state, status: current, fileName, isTrusted: workspace.isTrusted });
}

export function showStatusItem(server: Server, watcher: StatusWatcher): Disposable {
  const item = window.createStatusBarItem("status", StatusBarAlignment.Left);
  item.name = "clindex";
  item.command = ID.showMenu;

  function update(): void {
    const { text, severity, details } = currentSummary(server, watcher);
    item.text = text;
    item.backgroundColor = severity && new ThemeColor(`statusBarItem.${severity}Background`);
    item.accessibilityInformation = { label: `clindex: ${details.join(" ")}`, role: "button" };
    item.tooltip = new MarkdownString(details.map(asMarkdown).join("\n\n"));
    if (watcher.document || watcher.current?.indexing || severity === "error") item.show();
    else item.hide();
  }

  update();
  return Disposable.from(item, watcher.onDidChange(update));
}

/** `MarkdownString.appendText` makes every space unbreakable. */
function asMarkdown(text: string): string {
  return text.replace(/[!-/:-@[-`{-~]/g, "\\$&");
}
