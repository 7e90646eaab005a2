import { Disposable, EventEmitter, window, workspace, type TextDocument } from "vscode";
import { STATUS, STATUS_CHANGED, type Status } from "../../server/src/hosts/lsp/status-protocol.js";
import { activeSource } from "./documents.js";
import type { Server } from "./server.js";

/** Tracks the server's status for the project and for the file in the active editor. */
export class StatusWatcher {
  /** Undefined until a running server has answered. */
  current: Status | undefined;
  /** The document that `current.file` describes. */
  document: TextDocument | undefined;
  private readonly changes = new EventEmitter<void>();
  readonly onDidChange = this.changes.event;
  private readonly subscriptions: Disposable;
  private latest: Promise<Status | undefined> | undefined;

  constructor(private readonly server: Server) {
    const refresh = (): void => void this.refresh();
    server.onNotification(STATUS_CHANGED, refresh);
    this.subscriptions = Disposable.from(
      this.changes,
      server.onDidChangeState(refresh),
      window.onDidChangeActiveTextEditor(refresh),
      workspace.onDidSaveTextDocument(refresh),
      workspace.onDidChangeWorkspaceFolders(refresh),
      // This also fires when a document's language changes.
      workspace.onDidOpenTextDocument((document) => document === activeSource() && refresh()),
    );
  }

  async refresh(): Promise<Status | undefined> {
    const document = activeSource();
    const isRunning = this.server.state === "running";
    if (!isRunning || document !== this.document) {
      this.document = document;
      this.set(isRunning && this.current ? { ...this.current, file: undefined } : undefined);
    }
    const params = { textDocument: document && { uri: document.uri.toString() } };
    // The request fails if the server exits. The state change that follows triggers another refresh.
    const asked = isRunning ? this.server.request<Status>(STATUS, params).catch(() => undefined) : undefined;
    this.latest = asked;
    const status = await asked;
    if (asked === this.latest) this.set(status);
    return status;
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private set(status: Status | undefined): void {
    this.current = status;
    this.changes.fire();
  }
}
