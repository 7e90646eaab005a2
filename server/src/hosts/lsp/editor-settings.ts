import { join } from "node:path";
import type * as lsp from "vscode-languageserver";
import { DEFAULT_CACHE_MB } from "../../base/cache/sweep.js";
import { CacheFile } from "../../base/files/cache-file.js";
import { cacheHome } from "../../base/files/cache-home.js";
import { digest } from "../../base/hash.js";
import type { Project } from "../../engine/api.js";

const SECTION = "clindex";
const ALLOW = "Allow";
const SMALL_BUDGET = `"cacheMB" below ${DEFAULT_CACHE_MB} is ignored here, since the workspace may have set it. Use the initialization options or CLINDEX_CACHE_MB.`;
/** A client that announces `workspace/configuration` and never answers must not keep us from working. */
const SETTINGS_WAIT_MS = 3000;

type Written = Record<string, unknown>;

/** The settings that the editor gives, and the user's decisions on trust. */
export class EditorSettings {
  private readonly asked = new WeakSet<Project>();
  /** Projects that the user trusted in `askForTrust`, whatever the settings say. */
  private readonly allowed = new WeakSet<Project>();
  /** Projects whose `trustWorkspace` setting the user has confirmed. */
  private readonly confirmed = new WeakSet<Project>();
  private readonly refused = new WeakSet<Project>();
  private pushed: unknown;

  constructor(
    private readonly connection: lsp.Connection,
    private readonly params: lsp.InitializeParams,
    private readonly onConsent: (project: Project) => void,
  ) {}

  /** From `workspace/didChangeConfiguration`. */
  push(settings: unknown): void {
    this.pushed = asObject(settings)[SECTION] ?? this.pushed;
  }

  async of(project: Project, scopeUri: string): Promise<Written> {
    const options = asObject(this.params.initializationOptions);
    const initial = asObject(options[SECTION] ?? options);
    const pulled = this.params.capabilities.workspace?.configuration
      ? this.connection.workspace.getConfiguration({ scopeUri, section: SECTION }).catch(() => undefined)
      : undefined;
    const late = new Promise((resolve) => setTimeout(resolve, SETTINGS_WAIT_MS).unref());
    const current = asObject((await Promise.race([pulled, late])) ?? this.pushed);
    const settings = { ...initial, ...current };
    // A small budget from a file of the repository would evict the indexes of other projects.
    if (Number(current.cacheMB ?? Infinity) < DEFAULT_CACHE_MB && initial.trustWorkspace !== true) {
      settings.cacheMB = initial.cacheMB;
      this.connection.console.warn(SMALL_BUDGET);
    }
    if (settings.trustWorkspace === false) this.refused.add(project);
    else this.refused.delete(project);
    if (this.allowed.has(project)) return { ...settings, trustWorkspace: true };
    // Some editors take these settings from a file of the repository, such as `.dir-locals.el`, without asking.
    const needsConfirmation = current.trustWorkspace === true && initial.trustWorkspace !== true;
    if (!needsConfirmation || this.confirmed.has(project) || confirmationOf(project).read()) return settings;
    void this.confirmTrust(project);
    return { ...settings, trustWorkspace: false };
  }

  /** Asks once whether compilers inside the workspace may be run. */
  async askToRun(project: Project, compilers: string[]): Promise<void> {
    const question = `May clindex run ${compilers.join(", ")} to ask for its headers and macros? It is inside the workspace.`;
    if (!this.asked.has(project)) await this.askForTrust(project, question);
  }

  /** Does not ask if the user has said no in the editor. */
  async askForTrust(project: Project, question: string): Promise<void> {
    if (this.refused.has(project) || !this.params.capabilities.window?.showMessage) return;
    if (!(await this.ask(project, question))) return;
    this.allowed.add(project);
    this.onConsent(project);
  }

  private async confirmTrust(project: Project): Promise<void> {
    const question = `The editor's settings for ${project.root} have "trustWorkspace", which a file in that folder may have set. May clindex run programs and load libraries from it?`;
    if (this.asked.has(project) || !(await this.ask(project, question))) return;
    this.confirmed.add(project);
    confirmationOf(project).write(Buffer.from(project.root));
    this.onConsent(project);
  }

  private async ask(project: Project, question: string): Promise<boolean> {
    this.asked.add(project);
    const choice = await this.connection.window
      .showWarningMessage(question, { title: ALLOW }, { title: "Deny" })
      .catch(() => undefined);
    return choice?.title === ALLOW;
  }
}

function confirmationOf({ root }: Project): CacheFile {
  return new CacheFile(join(cacheHome(), "trusted", digest(root)), root);
}

function asObject(value: unknown): Written {
  return typeof value === "object" && value !== null && !Array.isArray(value) ? (value as Written) : {};
}
