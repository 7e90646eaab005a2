import { basename } from "node:path";
import { window, type Disposable, type Memento, type Uri } from "vscode";
import { COMMAND, type Configuration } from "../../server/src/hosts/lsp/status-protocol.js";
import { requireSource } from "./documents.js";
import type { Server } from "./server.js";
import type { StatusWatcher } from "./status.js";
import { withoutIcons, withoutLinks } from "./text.js";

/** Lets the user choose a file's configuration, and restores the choice after the server restarts. */
export class Configurations {
  private readonly subscription: Disposable;
  private isBusy = false;

  constructor(
    private readonly server: Server,
    private readonly watcher: StatusWatcher,
    private readonly memory: Memento,
  ) {
    this.subscription = watcher.onDidChange(() => void this.restore());
  }

  /** `wanted` is a label, or a flag from one. */
  async pick(uri: Uri = requireSource().uri, wanted?: string): Promise<void> {
    const label = wanted ?? (await this.ask(uri));
    if (label !== undefined) await this.apply(uri, label);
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

  private async apply(uri: Uri, label: string): Promise<void> {
    this.isBusy = true;
    try {
      const all = await this.server.execute<Configuration[]>(COMMAND.pickConfiguration, uri, label);
      await this.memory.update(keyOf(uri), all.find(({ active }) => active)?.label);
      await this.watcher.refresh();
    } finally {
      this.isBusy = false;
    }
  }

  private async restore(): Promise<void> {
    const { document, current } = this.watcher;
    if (this.isBusy || !document || !current?.file || current.file.configurations < 2) return;
    const label = this.memory.get<string>(keyOf(document.uri));
    if (label === undefined || label === current.file.configuration) return;
    await this.apply(document.uri, label).catch(async () => {
      // During indexing, the chosen includer of a header may not be indexed yet.
      if (!current.indexing && this.server.state === "running")
        await this.memory.update(keyOf(document.uri), undefined);
    });
  }
}

function keyOf(uri: Uri): string {
  return `configuration ${uri.toString()}`;
}
