import { basename, dirname, join } from "node:path";
import { URI } from "vscode-uri";
import { realPath } from "../../base/files/paths.js";
import { version } from "../../base/version.js";
import { COMMANDS, serveCommands } from "./commands.js";
import { serveEditing } from "./editing.js";
import { serveFileMoves } from "./file-moves.js";
import { wellFramed } from "./framing.js";
import { lifecycleGuard, REFUSE, type LifecycleState } from "./lifecycle.js";
import { serveNavigation } from "./navigation.js";
import * as lsp from "./protocol.js";
import { serveRename } from "./rename.js";
import { Session } from "./session.js";
import { serveStatus } from "./status.js";
import { serveStructure } from "./structure.js";

const WATCHED = [
  "**/*.{c,cc,cpp,cxx,m,mm,h,hh,hpp,hxx,inc,inl,ipp,tcc,def}",
  "**/{compile_commands.json,compile_flags.txt,.clindex.json,.clangd,.clang-tidy}",
];

/** Serves LSP on standard input and output until the client exits. */
export function serve(): void {
  const input = process.stdin.pipe(
    wellFramed((reason) => connection.console.warn(`A message was dropped: ${reason}.`)),
  );
  let state: LifecycleState = "new";
  const connection: lsp.Connection = lsp.createConnection(input, process.stdout, {
    messageStrategy: lifecycleGuard(() => state),
  });
  connection.onRequest(
    REFUSE,
    ({ code, message }: lsp.ResponseError) => new lsp.ResponseError(code, message),
  );
  // A bug fails one request or event, not the server.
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

    serveCommands(connection, session);
    serveChanges(connection, session);
    connection.onInitialized(() => {
      if (workspace?.workspaceFolders)
        connection.workspace.onDidChangeWorkspaceFolders((event) => void session.changeFolders(event));
      // The editor may see changes that our watches miss, as on a remote or mounted folder.
      if (workspace?.didChangeWatchedFiles?.dynamicRegistration)
        connection.client
          .register(lsp.DidChangeWatchedFilesNotification.type, {
            watchers: WATCHED.map((globPattern) => ({ globPattern })),
          })
          .catch(() => {});
      session.configure();
    });
    connection.onShutdown(async () => {
      state = "shutDown";
      await Promise.all(session.workspace.projects.map((project) => project.stop()));
    });
    state = "running";
    return {
      serverInfo: { name: "clindex", version },
      capabilities: {
        positionEncoding: session.documents.unit,
        textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Incremental, save: true },
        ...serveNavigation(connection, session),
        ...serveEditing(connection, session),
        ...serveStructure(connection, session),
        ...serveRename(connection, session),
        ...serveStatus(connection, session),
        executeCommandProvider: { commands: COMMANDS },
        workspace: {
          workspaceFolders: { supported: true, changeNotifications: true },
          fileOperations: serveFileMoves(connection, session),
        },
      },
    };
  });
  connection.listen();
}

function serveChanges(connection: lsp.Connection, session: Session): void {
  const { documents, workspace } = session;
  const touched = (uris: string[]): void => {
    const files = uris
      .map((uri) => URI.parse(uri))
      .flatMap(({ scheme, fsPath }) => (scheme === "file" ? fsPath : []));
    // The event may be about a symbolic link itself, so both paths are checked.
    const paths = files.flatMap((file) => [join(realPath(dirname(file)), basename(file)), realPath(file)]);
    for (const project of workspace.projects) project.touched([...new Set(paths)]);
  };
  connection.onDidOpenTextDocument(({ textDocument }) =>
    documents.open(
      textDocument,
      workspace.projects.map(({ root }) => root),
    ),
  );
  connection.onDidChangeTextDocument((params) => documents.change(params));
  connection.onDidCloseTextDocument(({ textDocument }) => documents.close(textDocument.uri));
  connection.onDidSaveTextDocument(({ textDocument }) => touched([textDocument.uri]));
  connection.onDidChangeWatchedFiles(({ changes }) => touched(changes.map(({ uri }) => uri)));
  connection.onDidChangeConfiguration((params) => session.settingsChanged(params?.settings));
}
