import { Disposable, EventEmitter, languages, ProgressLocation, Uri, window, workspace } from "vscode";
import { COMMAND } from "../../server/src/hosts/lsp/status-protocol.js";
import { activeSource } from "./documents.js";
import type { Server } from "./server.js";

const REPORT = Uri.from({ scheme: "clindex", path: "clindex doctor" });

/** Shows the server's report in a read-only editor. */
export class Doctor {
  private readonly changes = new EventEmitter<Uri>();
  private readonly subscriptions: Disposable;
  private report = 'Run "clindex: Doctor" for a new report.';

  constructor(private readonly server: Server) {
    const provider = { onDidChange: this.changes.event, provideTextDocumentContent: () => this.report };
    this.subscriptions = Disposable.from(
      this.changes,
      workspace.registerTextDocumentContentProvider(REPORT.scheme, provider),
    );
  }

  async show(uri = activeSource()?.uri): Promise<void> {
    this.report = await window.withProgress({ location: ProgressLocation.Window, title: "Examining" }, () =>
      this.server.execute<string>(COMMAND.doctor, uri),
    );
    this.changes.fire(REPORT);
    // This language exists only for its default settings, which wrap long lines.
    const document = await languages.setTextDocumentLanguage(
      await workspace.openTextDocument(REPORT),
      "clindex-report",
    );
    await window.showTextDocument(document, { preview: false });
  }

  dispose(): void {
    this.subscriptions.dispose();
  }
}
