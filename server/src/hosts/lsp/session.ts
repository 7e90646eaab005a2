import { dirname } from "node:path";
import type * as lsp from "vscode-languageserver";
import { URI } from "vscode-uri";
import { isInside } from "../../base/files/paths.js";
import { findRoot } from "../../build/roots.js";
import { Project } from "../../engine/project/project.js";
import { Workspace } from "../../engine/workspace.js";
import { Spellings } from "../shared/spellings.js";
import { toPublished } from "./diagnostics.js";
import { EditorDocuments } from "./documents.js";
import { Messages } from "./messages.js";
import { IndexingProgress } from "./progress.js";

const SECTION = "clindex";
const ALLOW = "Allow";
/** A client that announces `workspace/configuration` and never answers must not keep us from working. */
const SETTINGS_WAIT_MS = 3000;

/** One editor's folders, documents and settings. */
export class Session {
  readonly workspace = new Workspace();
  readonly messages: Messages;
  private readonly spellings = new Spellings();
  readonly documents = new EditorDocuments(this.spellings);
  private readonly consents = new Map<Project, boolean>();
  private readonly givenSettings = new WeakMap<Project, Record<string, unknown>>();
  private readonly projectListeners: ((project: Project) => void)[] = [];
  private readonly hasFolders: boolean;
  private pushedSettings: unknown;
  /** Resolves when every project has been given its settings. */
  configured: Promise<unknown> = Promise.resolve();

  constructor(
    readonly connection: lsp.Connection,
    readonly params: lsp.InitializeParams,
  ) {
    this.messages = new Messages(connection);
    const { workspaceFolders, rootUri, rootPath } = params;
    const uris = workspaceFolders?.length
      ? workspaceFolders.map(({ uri }) => uri)
      : [rootUri ?? (rootPath ? URI.file(rootPath).toString() : [])].flat();
    for (const uri of uris) this.addFolder(uri);
    this.hasFolders = this.workspace.projects.length > 0;
  }

  addFolder(uri: string): Project | undefined {
    const { scheme, fsPath } = URI.parse(uri);
    const root = scheme === "file" ? this.spellings.addRoot(fsPath) : undefined;
    if (root === undefined || this.workspace.projects.some((project) => project.root === root))
      return undefined;
    const { connection, messages, documents } = this;
    const { window, textDocument } = this.params.capabilities;
    const project = new Project(root, { watch: true });
    const progress = new IndexingProgress(connection);
    if (window?.workDoneProgress) project.on("progress", (state) => progress.update(state));
    project.on("problem", (problem) => messages.report(problem));
    project.on("log", (message) => connection.console.info(message));
    project.on("untrusted", (compilers) => void this.askConsent(project, compilers));
    project.on("diagnostics", (path, diagnostics) => {
      const withNotes = textDocument?.publishDiagnostics?.relatedInformation === true;
      connection.sendDiagnostics(toPublished(documents, path, diagnostics, withNotes)).catch(() => {});
    });
    for (const listener of this.projectListeners) listener(project);
    this.workspace.projects.push(project);
    return project;
  }

  /** Calls `listener` for each project that there is, and for each later one before it loads. */
  onProject(listener: (project: Project) => void): void {
    this.projectListeners.push(listener);
    for (const project of this.workspace.projects) listener(project);
  }

  settingsGivenTo(project: Project): unknown {
    return this.givenSettings.get(project);
  }

  async changeFolders({ added, removed }: lsp.WorkspaceFoldersChangeEvent): Promise<void> {
    const { projects } = this.workspace;
    const open = this.documents.all;
    for (const [path] of open) for (const project of projects) project.closeDocument(path);
    const gone = projects.filter(({ root }) =>
      removed.some(({ uri }) => this.documents.pathOf(uri) === root),
    );
    for (const project of gone) projects.splice(projects.indexOf(project), 1);
    this.configure(added.flatMap(({ uri }) => this.addFolder(uri) ?? []));
    for (const [path, document] of open) this.share(path, document.getText(), document.languageId);
    await Promise.all(gone.map((project) => project.stop()));
    for (const project of gone) project.emit("progress", undefined);
  }

  /** Fetches the settings of projects, which starts those that have not been loaded. */
  configure(projects = this.workspace.projects): void {
    this.configured = Promise.all([
      this.configured,
      ...projects.map(async (project) => {
        const settings = await this.settingsOf(project);
        this.givenSettings.set(project, settings);
        project.configure(settings);
      }),
    ]);
  }

  settingsChanged(settings: unknown): void {
    this.pushedSettings = asObject(settings)[SECTION] ?? this.pushedSettings;
    this.configure();
  }

  open(item: lsp.TextDocumentItem): void {
    const path = this.documents.open(item, this.workspace.projects[0]?.root ?? process.cwd());
    this.share(path, item.text, item.languageId);
  }

  change(params: lsp.DidChangeTextDocumentParams): void {
    const changed = this.documents.change(params);
    if (changed) for (const project of this.workspace.projects) project.changeDocument(...changed);
  }

  close(uri: string): void {
    const path = this.documents.pathOf(uri);
    if (this.documents.isOnlyName(uri))
      for (const project of this.workspace.projects) project.closeDocument(path!);
    this.documents.close(uri);
  }

  /** Without folders, each file brings its own project. */
  ensureProjectFor(path: string): void {
    const { projects } = this.workspace;
    const isCovered = projects.some(({ root, disk }) => isInside(root, path) || disk.knows(path));
    if (isCovered || (this.hasFolders && projects.length > 0)) return;
    const project = this.addFolder(URI.file(findRoot(dirname(path))).toString());
    if (project) this.configure([project]);
  }

  private share(path: string, text: string, languageId: string): void {
    this.ensureProjectFor(path);
    const owner = this.workspace.projectOf(path);
    for (const project of this.workspace.projects)
      project.openDocument(path, text, languageId, project === owner);
  }

  private async settingsOf(project: Project): Promise<Record<string, unknown>> {
    const { capabilities } = this.params;
    const initial = asObject(this.params.initializationOptions);
    const scopeUri = URI.file(this.spellings.of(project.root)).toString();
    const pulled = capabilities.workspace?.configuration
      ? this.connection.workspace.getConfiguration({ scopeUri, section: SECTION }).catch(() => undefined)
      : undefined;
    const late = new Promise((resolve) => setTimeout(resolve, SETTINGS_WAIT_MS).unref());
    const current: unknown = (await Promise.race([pulled, late])) ?? this.pushedSettings;
    return {
      ...asObject(initial[SECTION] ?? initial),
      ...asObject(current),
      ...(this.consents.get(project) && { trustWorkspace: true }),
    };
  }

  private async askConsent(project: Project, compilers: string[]): Promise<void> {
    // A no that the user has given in the editor stands.
    const isDecided = this.consents.has(project) || this.givenSettings.get(project)?.trustWorkspace === false;
    if (isDecided || !this.params.capabilities.window?.showMessage) return;
    this.consents.set(project, false);
    const question = `May clindex run ${compilers.join(", ")} to ask for its headers and macros? It is inside the workspace.`;
    const choice = await this.connection.window
      .showWarningMessage(question, { title: ALLOW }, { title: "Deny" })
      .catch(() => undefined);
    if (choice?.title !== ALLOW) return;
    this.consents.set(project, true);
    this.configure([project]);
  }
}

function asObject(value: unknown): Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value)
    ? (value as Record<string, unknown>)
    : {};
}
