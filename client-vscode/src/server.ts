import { EventEmitter, window, workspace, type Uri } from "vscode";
import {
  ExecuteCommandRequest,
  LanguageClient,
  RevealOutputChannelOn,
  State,
  TransportKind,
  type GenericNotificationHandler,
  type LanguageClientOptions,
  type StaticFeature,
} from "vscode-languageclient/node";
import { INDEXING_TOKEN } from "../../server/src/hosts/lsp/status-protocol.js";
import { resolveCompletionItem } from "./completion.js";
import { SELECTOR } from "./documents.js";
import { ID } from "./ids.js";
import { SECTION, userSettings } from "./settings.js";
import { provideWorkspaceSymbols } from "./symbols.js";

/** The language server's process, across restarts. */
export class Server {
  readonly log = window.createOutputChannel("clindex", { log: true });
  private readonly stateChanges = new EventEmitter<void>();
  readonly onDidChangeState = this.stateChanges.event;
  private readonly listeners = new Map<string, GenericNotificationHandler>();
  private client: LanguageClient | undefined;
  private starting: Promise<void> = Promise.resolve();
  private startsDue = 0;

  constructor(private readonly module: string) {}

  get state(): "starting" | "running" | "stopped" {
    if (this.startsDue > 0 || this.client?.state === State.Starting) return "starting";
    return this.client?.isRunning() ? "running" : "stopped";
  }

  /** Applies to servers that are started after this call. */
  onNotification<Params>(method: string, listener: (params: Params) => void): void {
    this.listeners.set(method, listener);
  }

  /** Stops any running server first. Each start makes a new client, since one whose start failed cannot be reused. */
  start(): Promise<void> {
    this.startsDue++;
    this.stateChanges.fire();
    return (this.starting = this.starting.then(async () => {
      await this.stop();
      const client = (this.client = this.newClient());
      // The client reports a failure itself.
      await client.start().catch(() => {});
      this.startsDue--;
      this.stateChanges.fire();
      // The server also pulls the settings, but times out if the editor is busy.
      void this.sendSettings();
    }));
  }

  async stop(): Promise<void> {
    const { client } = this;
    this.client = undefined;
    // `dispose` kills a server that does not respond.
    await client?.dispose().catch(() => {});
  }

  async request<Result>(method: string, params: object): Promise<Result> {
    await this.starting;
    if (!this.client || this.state === "stopped")
      throw new Error(
        'clindex is not running. "clindex: Restart" starts it, and the log says why it stopped.',
      );
    return this.client.sendRequest<Result>(method, params);
  }

  execute<Result>(command: string, uri?: Uri, ...rest: unknown[]): Promise<Result> {
    const args = uri ? [uri.toString(), ...rest] : [];
    return this.request(ExecuteCommandRequest.method, { command, arguments: args });
  }

  async sendSettings(): Promise<void> {
    await this.starting;
    if (this.state !== "running") return;
    const settings = { [SECTION]: userSettings() };
    await this.client?.sendNotification("workspace/didChangeConfiguration", { settings });
  }

  private newClient(): LanguageClient {
    // As a module, the server runs on the editor's own Node, or on Electron with ELECTRON_RUN_AS_NODE.
    const program = { module: this.module, transport: TransportKind.stdio };
    const client = new LanguageClient(SECTION, "clindex", program, this.clientOptions());
    client.registerFeature(ADJUSTMENTS);
    for (const [method, listener] of this.listeners) client.onNotification(method, listener);
    client.onDidChangeState(() => this.stateChanges.fire());
    return client;
  }

  private clientOptions(): LanguageClientOptions {
    return {
      documentSelector: SELECTOR,
      outputChannel: this.log,
      revealOutputChannelOn: RevealOutputChannelOn.Never,
      // Other settings are not sent here: they would stay in force after the user removed them.
      initializationOptions: () => ({ trustWorkspace: workspace.isTrusted }),
      middleware: {
        provideWorkspaceSymbols,
        resolveCompletionItem,
        // The status item shows indexing, and once is enough.
        handleWorkDoneProgress: (token, report, next) => {
          if (!String(token).startsWith(INDEXING_TOKEN)) next(token, report);
        },
        workspace: {
          configuration: ({ items }) =>
            items.map(({ section, scopeUri }) => (section === SECTION ? userSettings(scopeUri) : null)),
        },
      },
    };
  }
}

const ADJUSTMENTS: StaticFeature = {
  fillClientCapabilities(capabilities) {
    Object.assign((capabilities.textDocument ??= {}), {
      inactiveRegionsCapabilities: { inactiveRegions: true },
    });
    capabilities.experimental = { commands: { commands: ["editor.action.triggerParameterHints"] } };
  },
  preInitialize({ executeCommandProvider: provider }) {
    const own: string[] = Object.values(ID);
    if (provider) provider.commands = provider.commands.filter((command) => !own.includes(command));
  },
  initialize() {},
  clear() {},
  getState: () => ({ kind: "static" }),
};
