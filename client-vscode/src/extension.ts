import { commands, Uri, window, workspace, type Disposable, type ExtensionContext } from "vscode";
import { messageOf } from "../../server/src/base/problem.js";
import { Configurations } from "./configurations.js";
import { warnOfConflicts } from "./conflicts.js";
import { configure, pickDatabase } from "./databases.js";
import { Doctor } from "./doctor.js";
import { ID } from "./ids.js";
import { dimInactiveCode } from "./inactive-code.js";
import { installLibclang } from "./install-libclang.js";
import { showMenu } from "./menu.js";
import { showMessages } from "./messages.js";
import { addNote, listNotes } from "./notes.js";
import { Server } from "./server.js";
import { SECTION } from "./settings.js";
import { showStatusItem } from "./status-item.js";
import { StatusWatcher } from "./status.js";
import { switchSourceHeader } from "./switch-source-header.js";
import { withoutLinks } from "./text.js";

/** Takes the same arguments as the server's commands: a file, and the configuration to choose for it. */
type Handler = (uri: Uri | undefined, wanted: string | undefined) => unknown;

let running: Server | undefined;

export function activate(context: ExtensionContext): void {
  const server = (running = new Server(context.asAbsolutePath("dist/clindex.js")));
  const watcher = new StatusWatcher(server);
  const configurations = new Configurations(server, watcher, context.workspaceState);
  const doctor = new Doctor(server);
  const handlers: Record<keyof typeof ID, Handler> = {
    restart: () => server.start(),
    rebuildIndex: (uri) => server.execute(ID.rebuildIndex, uri),
    pickDatabase: () => pickDatabase(server),
    pickConfiguration: (uri, wanted) => configurations.pick(uri, wanted),
    switchSourceHeader: () => switchSourceHeader(server),
    doctor: (uri) => doctor.show(uri),
    addNote: () => addNote(server),
    listNotes: () => listNotes(server),
    configure: (uri) => configure(server, uri),
    showLog: () => server.log.show(),
    showMenu: () => showMenu(server, watcher),
    installLibclang: () => installLibclang(server, watcher),
    openSettings: () =>
      commands.executeCommand("workbench.action.openSettings", `@ext:${context.extension.id}`),
  };
  showMessages(server);
  void server.start();
  context.subscriptions.push(
    watcher,
    configurations,
    doctor,
    showStatusItem(server, watcher),
    dimInactiveCode(server),
    ...Object.entries(handlers).map(([name, handler]) => register(ID[name as keyof typeof ID], handler)),
    workspace.onDidChangeConfiguration(
      (change) => change.affectsConfiguration(SECTION) && server.sendSettings(),
    ),
    // The server announces formatting at `initialize`, and that depends on trust, so restart it.
    workspace.onDidGrantWorkspaceTrust(() => server.start()),
  );
  void warnOfConflicts(context.globalState);
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}

function register(id: string, handler: Handler): Disposable {
  return commands.registerCommand(id, async (file: unknown, wanted: unknown) => {
    try {
      const uri = typeof file === "string" ? Uri.parse(file) : file instanceof Uri ? file : undefined;
      return await handler(uri, typeof wanted === "string" ? wanted : undefined);
    } catch (error) {
      // If this threw, VS Code would show a dialog about the command's id.
      return void window.showErrorMessage(withoutLinks(messageOf(error)));
    }
  });
}
