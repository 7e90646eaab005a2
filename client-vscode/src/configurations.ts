import { basename } from "node:path";
import { Disposable, window, type Memento, type Uri } from "vscode";
import {
  COMMAND,
  STATUS,
  type Configuration,
  type Status,
} from "../../server/src/hosts/lsp/status-protocol.js";
import { requireSource } from "./documents.js";
import type { Server } from "./server.js";
import type { StatusWatcher } from "./status.js";
import { withoutIcons, withoutLinks } from "./text.js";

/** Lets the user choose a file's configuration, and restores the choice after the server restarts. */
export class Configurations {
  private readonly subscription: Disposable;
  /** Choices and restorations run one after another, so that a restoration never undoes a newer choice. */
  private queue: Promise<unknown> = Promise.resolve();
  private isRestoreDue = false;

  constructor(
    private readonly server: Server,
    private readonly watcher: StatusWatcher,
    private readonly memory: Memento,
  ) {
    const restore = (): void => void this.restoreAll();
    this.subscription = Disposable.from(
      watcher.onDidChange(restore),
      window.onDidChangeVisibleTextEditors(restore),
    );
  }

  /** `wanted` is a label, or a flag from one. */
  async pick(uri: Uri = requireSource().uri, wanted?: string): Promise<void> {
    const label = wanted ?? (await this.ask(uri));
    if (label !== undefined) await this.enqueue(() => this.apply(uri, label));
  }

  dispose(): void {
    this.subscription.dispose();
  }

  private async ask(uri: Uri): Promise<string | undefined> {
    const all = await this.server.execute<Configuration[]>(COMMAND.listConfigurations, uri);
    const name = basename(uri.fsPath);
    if (all.length < 2) {
      const message =
        all.length === 1
          ? `${name} has only one configuration.`
          : `No indexed unit compiles or includes ${name}.`;
      return void window.showInformationMessage(withoutLinks(message));
    }
    const items = all.map(({ label, active }) => ({
      label: withoutIcons(label),
      description: active ? "in use" : undefined,
      name: label,
    }));
    return (await window.showQuickPick(items, { title: `Read ${name} in which configuration?` }))?.name;
  }

  private enqueue(task: () => Promise<void>): Promise<void> {
    const result = this.queue.then(task);
    this.queue = result.catch(() => {});
    return result;
  }

  private async apply(uri: Uri, label: string): Promise<void> {
    const all = await this.server.execute<Configuration[]>(COMMAND.pickConfiguration, uri, label);
    await this.memory.update(keyOf(uri), all.find(({ active }) => active)?.label);
    await this.watcher.refresh();
  }

  private async restoreAll(): Promise<void> {
    if (this.isRestoreDue || this.server.state !== "running") return;
    this.isRestoreDue = true;
    await this.enqueue(async () => {
      this.isRestoreDue = false;
      // A request fails if the server exits, and its next start brings another restoration.
      for (const { document } of window.visibleTextEditors) await this.restore(document.uri).catch(() => {});
    });
  }

  private async restore(uri: Uri): Promise<void> {
    const label = this.memory.get<string>(keyOf(uri));
    if (label === undefined) return;
    const params = { textDocument: { uri: uri.toString() } };
    const { file, indexing } = await this.server.request<Status>(STATUS, params);
    if (!file || file.configurations < 2 || label === file.configuration) return;
    await this.apply(uri, label).catch(async () => {
      // During indexing, the chosen includer of a header may not be indexed yet.
      if (!indexing && this.server.state === "running") await this.memory.update(keyOf(uri), undefined);
    });
  }
}

function keyOf(uri: Uri): string {
  return `configuration ${uri.toString()}`;
}
