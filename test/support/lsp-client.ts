import { spawn, type ChildProcessWithoutNullStreams } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import * as lsp from "vscode-languageserver-protocol/node";
import { decodeText } from "../../server/src/base/encoding.js";
import { EventLog } from "./event-log.js";

/** The built server. */
export const CLINDEX_COMMAND = [
  process.execPath,
  fileURLToPath(new URL("../../dist/clindex.js", import.meta.url)),
  "--stdio",
];

export interface ClientOptions {
  /** The program and its arguments; clindex unless given. */
  command?: string[];
  /** The server's working folder. The client's methods take paths relative to it. */
  cwd: string;
  /** Added to this process's environment. */
  env?: NodeJS.ProcessEnv;
  /** `[cwd]` unless given; empty for an editor with no folder open. */
  folders?: string[];
  /** Replaces `DEFAULT_CAPABILITIES`. */
  capabilities?: lsp.ClientCapabilities;
  initializationOptions?: unknown;
  /** Answers one item of `workspace/configuration`. */
  configuration?: (item: lsp.ConfigurationItem) => unknown;
  /** The title of the button to press in `window/showMessageRequest`, or undefined to dismiss it. */
  choose?: (question: lsp.ShowMessageRequestParams) => string | undefined | Promise<string | undefined>;
}

export const DEFAULT_CAPABILITIES: lsp.ClientCapabilities = {
  window: { workDoneProgress: true, showMessage: {} },
  workspace: { workspaceFolders: true },
  textDocument: { hover: { contentFormat: ["markdown", "plaintext"] } },
};

export interface ProgressEvent extends Partial<Omit<lsp.WorkDoneProgressBegin, "kind">> {
  token: lsp.ProgressToken;
  kind: "begin" | "report" | "end";
  /** How many tasks are under way after this event. */
  running: number;
}

/** An editor without a screen, for any language server that speaks over standard input and output. */
export class LspClient {
  readonly child: ChildProcessWithoutNullStreams;
  readonly connection: lsp.MessageConnection;
  readonly exited: Promise<{ code: number | null; signal: string | null }>;
  /** `window/showMessage` and `window/showMessageRequest`. */
  readonly messages: EventLog<lsp.ShowMessageRequestParams>;
  readonly logs: EventLog<lsp.LogMessageParams>;
  readonly progress: EventLog<ProgressEvent>;
  /** Every notification that has no log of its own. */
  readonly notifications: EventLog<{ method: string; params: unknown }>;
  initializeResult: lsp.InitializeResult;
  /** The end of what the server wrote there. */
  stderr = "";
  private readonly failure: Promise<never>;
  private readonly versions = new Map<string, number>();

  /** Starts a server and completes the handshake. */
  static async start(options: ClientOptions) {
    const client = new LspClient(options);
    await client.initialize().catch(async (error) => {
      await client.stop();
      throw error;
    });
    return client;
  }

  /** Starts a server and says nothing yet. */
  constructor(private readonly options: ClientOptions) {
    const [program, ...args] = options.command ?? CLINDEX_COMMAND;
    this.child = spawn(program, args, { cwd: options.cwd, env: { ...process.env, ...options.env } });
    this.child.on("error", (error) => (this.stderr += error.message));
    this.child.stderr.on("data", (text) => (this.stderr = (this.stderr + text).slice(-100_000)));
    this.exited = new Promise((done) => this.child.on("close", (code, signal) => done({ code, signal })));
    this.failure = this.exited.then(({ code, signal }) => {
      throw new Error(`The server ended with ${signal ?? `code ${code}`}.\n${this.stderr.slice(-4000)}`);
    });
    this.failure.catch(() => this.connection.dispose());
    this.messages = new EventLog(this.failure);
    this.logs = new EventLog(this.failure);
    this.progress = new EventLog(this.failure);
    this.notifications = new EventLog(this.failure);
    this.connection = this.connect();
  }

  get pid() {
    return this.child.pid;
  }

  async initialize() {
    const { cwd, folders = [cwd], capabilities, initializationOptions, configuration } = this.options;
    const workspace = { ...DEFAULT_CAPABILITIES.workspace, configuration: configuration !== undefined };
    const workspaceFolders = folders.map((folder) => ({ uri: this.uri(folder), name: basename(folder) }));
    this.initializeResult = await this.request("initialize", {
      processId: process.pid,
      rootUri: workspaceFolders[0]?.uri ?? null,
      workspaceFolders: folders.length > 0 ? workspaceFolders : null,
      capabilities: capabilities ?? { ...DEFAULT_CAPABILITIES, workspace },
      initializationOptions,
    });
    await this.notify("initialized", {});
  }

  /** Resolves once progress has begun and all of it has ended. `from` is an earlier `progress.all.length`. */
  async indexed(from = 0) {
    const latest = Math.max(from, this.progress.all.length - 1);
    await this.progress.waitFor(({ kind, running }) => kind === "end" && running === 0, latest);
  }

  /** `file` is a path, or a URI, which is left as it is. */
  uri(file: string) {
    return /^[a-z]{2,}:/.test(file) ? file : pathToFileURL(resolve(this.options.cwd, file)).href;
  }

  /** With the text on disk unless given. */
  open(file: string, text?: string, languageId = file.endsWith(".c") ? "c" : "cpp") {
    const uri = this.uri(file);
    text ??= decodeText(readFileSync(new URL(uri)));
    this.versions.set(uri, 1);
    return this.notify("textDocument/didOpen", { textDocument: { uri, languageId, version: 1, text } });
  }

  /** `change` is the whole new text, or edits of ranges. */
  change(file: string, change: string | lsp.TextDocumentContentChangeEvent[]) {
    const uri = this.uri(file);
    const version = (this.versions.get(uri) ?? 0) + 1;
    this.versions.set(uri, version);
    const contentChanges = typeof change === "string" ? [{ text: change }] : change;
    return this.notify("textDocument/didChange", { textDocument: { uri, version }, contentChanges });
  }

  close(file: string) {
    return this.notify("textDocument/didClose", { textDocument: { uri: this.uri(file) } });
  }

  async definition(file: string, position: lsp.Position) {
    return toLocations(await this.request("textDocument/definition", this.at(file, position)));
  }

  async declaration(file: string, position: lsp.Position) {
    return toLocations(await this.request("textDocument/declaration", this.at(file, position)));
  }

  async typeDefinition(file: string, position: lsp.Position) {
    return toLocations(await this.request("textDocument/typeDefinition", this.at(file, position)));
  }

  async references(file: string, position: lsp.Position, includeDeclaration = true) {
    const params = { ...this.at(file, position), context: { includeDeclaration } };
    return toLocations(await this.request("textDocument/references", params));
  }

  hover(file: string, position: lsp.Position) {
    return this.request<lsp.Hover | null>("textDocument/hover", this.at(file, position));
  }

  at(file: string, position: lsp.Position): lsp.TextDocumentPositionParams {
    return { textDocument: { uri: this.uri(file) }, position };
  }

  request<Result>(method: string, params?: object, cancellation?: lsp.CancellationToken): Promise<Result> {
    const args = [params, cancellation].filter((arg) => arg !== undefined);
    return this.explainLoss(() => this.connection.sendRequest<Result>(method, ...args));
  }

  notify(method: string, params?: object) {
    return this.explainLoss(() => this.connection.sendNotification(method, ...(params ? [params] : [])));
  }

  /** Bytes for the server's input, with no header added. */
  writeRaw(data: string | Buffer) {
    this.child.stdin.write(data);
  }

  /** Ends the server as the protocol says, or by force if it will not go. Safe to call again. */
  async stop() {
    const force = setTimeout(() => this.child.kill("SIGKILL"), 10_000);
    try {
      await this.request("shutdown");
      await this.notify("exit");
    } catch {
      this.child.kill();
    }
    return this.exited.finally(() => clearTimeout(force));
  }

  /** A server's last words say more than "connection is closed". */
  private async explainLoss<Result>(send: () => Promise<Result>): Promise<Result> {
    try {
      return await send();
    } catch (error) {
      const { PendingResponseRejected, MessageWriteError } = lsp.ErrorCodes;
      const lost = [PendingResponseRejected, MessageWriteError, "EPIPE"].includes(error.code);
      if (lost || this.child.stdin.destroyed || this.child.stdout.destroyed) await this.failure;
      throw error;
    }
  }

  private connect() {
    const { configuration, choose } = this.options;
    const connection = lsp.createMessageConnection(this.child.stdout, this.child.stdin);
    const running = new Set<lsp.ProgressToken>();
    connection.onUnhandledProgress(({ token, value }) => {
      if (value.kind === "begin") running.add(token);
      if (value.kind === "end") running.delete(token);
      this.progress.add({ token, ...value, running: running.size });
    });
    connection.onNotification("window/showMessage", (params) => this.messages.add(params));
    connection.onNotification("window/logMessage", (params) => this.logs.add(params));
    connection.onNotification((method, params) => this.notifications.add({ method, params }));
    connection.onRequest("workspace/configuration", ({ items }) =>
      items.map((item) => configuration?.(item) ?? null),
    );
    connection.onRequest("window/showMessageRequest", async (question) => {
      this.messages.add(question);
      const title = await choose?.(question);
      return question.actions?.find((action) => action.title === title) ?? null;
    });
    // The rest, such as creating progress and registering capabilities, need only a yes.
    connection.onRequest(() => null);
    connection.listen();
    return connection;
  }
}

function toLocations(result: lsp.Definition | lsp.LocationLink[] | null): lsp.Location[] {
  return [result ?? []]
    .flat()
    .map((place) => ("uri" in place ? place : { uri: place.targetUri, range: place.targetSelectionRange }));
}
