import { isAbsolute, relative, sep } from "node:path";
import {
  commands,
  ConfigurationTarget,
  QuickPickItemKind,
  RelativePattern,
  Uri,
  window,
  workspace,
  type QuickPickItem,
  type WorkspaceFolder,
} from "vscode";
import { STATUS, type Status } from "../../server/src/hosts/lsp/status-protocol.js";
import { ID, MANAGE_TRUST } from "./ids.js";
import type { Server } from "./server.js";
import { SECTION } from "./settings.js";
import { withoutIcons } from "./text.js";

const SETTING = "compileCommands";
const MAX_LISTED = 200;

interface Choice extends QuickPickItem {
  path?: string;
}

const HOW_TO_MAKE: Choice = {
  label: "$(question) How to Make One",
  description: "this folder has no compile_commands.json",
};
const BROWSE: Choice = { label: "$(folder-opened) Browse…" };
const AUTOMATIC: Choice = {
  label: "$(search) Automatic",
  description: "as .clindex.json says, or else by search",
};

/** Writes the chosen database to the folder's settings, which are then sent to the server. */
export async function pickDatabase(server: Server): Promise<void> {
  const folder = await chooseFolder();
  if (!folder) return;
  const choice = await window.showQuickPick(choicesIn(server, folder), {
    title: `Use which compilation database for ${folder.name}?`,
    placeHolder: "The choice is kept in the workspace's settings",
  });
  if (choice === HOW_TO_MAKE) return commands.executeCommand(ID.doctor, folder.uri);
  const path = choice === BROWSE ? await browse(folder) : choice?.path;
  if (path === undefined && choice !== AUTOMATIC) return;
  const target = workspace.workspaceFile
    ? ConfigurationTarget.WorkspaceFolder
    : ConfigurationTarget.Workspace;
  await workspace.getConfiguration(SECTION, folder).update(SETTING, path, target);
}

/** Has the server configure a CMake or Meson project into its cache folder. */
export async function configure(server: Server, uri: Uri | undefined): Promise<void> {
  if (!workspace.isTrusted) {
    const message = "Configuring runs the project's own scripts. To allow it, trust the workspace.";
    if (await window.showWarningMessage(message, "Manage Workspace Trust"))
      await commands.executeCommand(MANAGE_TRUST);
    return;
  }
  uri ??= (await chooseFolder())?.uri;
  if (uri) await server.execute(ID.configure, uri);
}

async function chooseFolder(): Promise<WorkspaceFolder | undefined> {
  const folders = workspace.workspaceFolders ?? [];
  if (folders.length === 0) throw new Error("Open the project's folder first.");
  const active = window.activeTextEditor?.document.uri;
  const own = folders.length === 1 ? folders[0] : active && workspace.getWorkspaceFolder(active);
  return own ?? window.showWorkspaceFolderPick();
}

async function choicesIn(server: Server, folder: WorkspaceFolder): Promise<Choice[]> {
  const [found, status] = await Promise.all([
    // Build folders are often hidden by files.exclude, so that must not apply.
    workspace.findFiles(new RelativePattern(folder, "**/compile_commands.json"), null, MAX_LISTED),
    server.request<Status>(STATUS, { textDocument: { uri: folder.uri.toString() } }).catch(() => undefined),
  ]);
  const inUse = status?.build?.databases.map((uri) => asSetting(folder, Uri.parse(uri))) ?? [];
  const paths = new Set([...inUse, ...found.map((uri) => asSetting(folder, uri)).sort()]);
  const databases = [...paths].map((path) => ({
    label: withoutIcons(path),
    description: inUse.includes(path) ? "in use" : undefined,
    path,
  }));
  const advice = paths.size === 0 ? [HOW_TO_MAKE] : [];
  return [...databases, ...advice, { label: "", kind: QuickPickItemKind.Separator }, AUTOMATIC, BROWSE];
}

async function browse(folder: WorkspaceFolder): Promise<string | undefined> {
  const [uri] =
    (await window.showOpenDialog({
      defaultUri: folder.uri,
      filters: { "Compilation database": ["json"] },
      openLabel: "Use",
    })) ?? [];
  return uri && asSetting(folder, uri);
}

/** A relative path where possible, so that the setting works in other checkouts. */
function asSetting(folder: WorkspaceFolder, { fsPath }: Uri): string {
  const path = relative(folder.uri.fsPath, fsPath);
  return path.startsWith(`..${sep}`) || isAbsolute(path) ? fsPath : path.replaceAll(sep, "/");
}
