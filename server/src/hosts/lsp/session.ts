import { dirname } from "node:path";
import type * as lsp from "vscode-languageserver";
import { URI } from "vscode-uri";
import { findRoot } from "../../build/roots.js";
import { Project, Workspace } from "../../engine/api.js";
import { Spellings } from "../shared/spellings.js";
import { toPublished } from "./diagnostics.js";
import { EditorDocuments, type OpenDocument } from "./documents.js";
import { EditorSettings } from "./editor-settings.js";
import { Messages } from "./messages.js";
import { IndexingProgress, WaitingProgress } from "./progress.js";

/** One editor's folders, documents and settings. */
export class Session {
  readonly workspace = new Workspace();
  readonly messages: Messages;
  readonly waiting: WaitingProgress;
  private readonly spellings = new Spellings();
  readonly documents = new EditorDocuments(this.spellings);
  private readonly settings: EditorSettings;
  private readonly projectListeners: ((project: Project) => void)[] = [];
  private readonly hasFolders: boolean;

  /** Resolves when every project has been given its settings. */
  configured: Promise<unknown> = Promise.resolve();

  constructor(
    readonly connection: lsp.Connection,
    readonly params: lsp.InitializeParams,
  ) {
    this.messages = new Messages(connection);
    this.waiting = new WaitingProgress(connection, params.capabilities.window?.workDoneProgress === true);
    this.settings = new EditorSettings(connection, params, (project) => this.configure([project]));
    const { projects } = this.workspace;
    this.documents
      .on("open", (document) => this.share(document))
      .on("change", ({ path }) =>
        projects.forEach((project) => project.changeDocument(path, this.documents.textOf(path)!)),
      )
      .on("close", (path) => projects.forEach((project) => project.closeDocument(path)));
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
    const project = new Project(root, { watch: true, budget: this.workspace.budget });
    const progress = new IndexingProgress(connection);
    if (window?.workDoneProgress) project.on("progress", (state) => progress.update(state));
    project.on("problem", (problem) => messages.report(problem));
    project.on("log", (message) => connection.console.info(message));
    project.on("untrusted", (compilers) => void this.settings.askToRun(project, compilers));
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

  async changeFolders({ added, removed }: lsp.WorkspaceFoldersChangeEvent): Promise<void> {
    const { projects } = this.workspace;
    const open = this.documents.all;
    for (const { path } of open) for (const project of projects) project.closeDocument(path);
    const gone = projects.filter(({ root }) =>
      removed.some(({ uri }) => this.documents.pathOf(uri) === root),
    );
    for (const project of gone) projects.splice(projects.indexOf(project), 1);
    this.configure(added.flatMap(({ uri }) => this.addFolder(uri) ?? []));
    for (const document of open) this.share(document);
    await Promise.all(gone.map((project) => project.stop()));
    for (const project of gone) project.emit("progress", undefined);
  }

  /** Fetches the settings of projects, which starts those that have not been loaded. */
  configure(projects = this.workspace.projects): void {
    this.configured = Promise.all([
      this.configured,
      ...projects.map(async (project) => {
        const scopeUri = URI.file(this.spellings.of(project.root)).toString();
        project.configure(await this.settings.of(project, scopeUri));
      }),
    ]);
  }

  /** Resolves when the project has the settings that follow from the user's answer. */
  async askForTrust(project: Project, question: string): Promise<void> {
    await this.settings.askForTrust(project, question);
    await this.configured;
  }

  settingsChanged(settings: unknown): void {
    this.settings.push(settings);
    this.configure();
  }

  /** Without folders, each file brings its own project. */
  ensureProjectFor(path: string): void {
    const { projects } = this.workspace;
    const isCovered = projects.some((project) => project.covers(path));
    if (isCovered || (this.hasFolders && projects.length > 0)) return;
    const project = this.addFolder(URI.file(findRoot(dirname(path))).toString());
    if (project) this.configure([project]);
  }

  private share({ path, copyOf, content: { languageId } }: OpenDocument): void {
    this.ensureProjectFor(path);
    const owner = this.workspace.projectOf(path);
    for (const project of this.workspace.projects)
      project.openDocument(path, this.documents.textOf(path)!, { languageId, copyOf }, project === owner);
  }
}
