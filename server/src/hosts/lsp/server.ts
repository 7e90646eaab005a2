import { version } from "../../base/version.js";
import { COMMANDS, serveCommands } from "./commands.js";
import { serveEditing } from "./editing.js";
import { wellFramed } from "./framing.js";
import { serveNavigation } from "./navigation.js";
import * as lsp from "./protocol.js";
import { serveRename } from "./rename.js";
import { Session } from "./session.js";
import { serveStatus } from "./status.js";
import { serveStructure } from "./structure.js";

/** Speaks LSP on standard input and output until the editor goes. */
export function serve(): void {
  const input = process.stdin.pipe(
    wellFramed((reason) => connection.console.warn(`A message was dropped: ${reason}.`)),
  );
  const connection: lsp.Connection = lsp.createConnection(input, process.stdout);
  // A bug costs the request or event that met it.
  process.on("uncaughtException", (error) => process.stderr.write(`${error.stack}\n`));
  process.stdout.on("error", () => process.exit(1));
  for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, () => process.exit(1));

  connection.onInitialize((params) => {
    const session = new Session(connection, { ...params, capabilities: params.capabilities ?? {} });
    const { general, workspace } = session.params.capabilities;
    session.documents.unit =
      general?.positionEncodings?.find(
        (unit) => unit === "utf-8" || unit === "utf-16" || unit === "utf-32",
      ) ?? "utf-16";
    serveNavigation(connection, session);
    serveCommands(connection, session);
    serveChanges(connection, session);
    connection.onInitialized(() => {
      if (workspace?.workspaceFolders)
        connection.workspace.onDidChangeWorkspaceFolders((event) => void session.changeFolders(event));
      session.configure();
    });
    connection.onShutdown(
      async () => void (await Promise.all(session.workspace.projects.map((project) => project.stop()))),
    );
    return {
      serverInfo: { name: "clindex", version },
      capabilities: {
        positionEncoding: session.documents.unit,
        textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Incremental, save: true },
        definitionProvider: true,
        declarationProvider: true,
        referencesProvider: true,
        hoverProvider: true,
        ...serveEditing(connection, session),
        ...serveStructure(connection, session),
        ...serveRename(connection, session),
        ...serveStatus(connection, session),
        executeCommandProvider: { commands: COMMANDS },
        workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
      },
    };
  });
  connection.listen();
}

function serveChanges(connection: lsp.Connection, session: Session): void {
  const touched = (uris: string[]): void => {
    const paths = uris.flatMap((uri) => session.documents.pathOf(uri) ?? []);
    for (const project of session.workspace.projects) project.touched(paths);
  };
  connection.onDidOpenTextDocument(({ textDocument }) => session.open(textDocument));
  connection.onDidChangeTextDocument((params) => session.change(params));
  connection.onDidCloseTextDocument(({ textDocument }) => session.close(textDocument.uri));
  connection.onDidSaveTextDocument(({ textDocument }) => touched([textDocument.uri]));
  connection.onDidChangeWatchedFiles(({ changes }) => touched(changes.map(({ uri }) => uri)));
  connection.onDidChangeConfiguration((params) => session.settingsChanged(params?.settings));
}
