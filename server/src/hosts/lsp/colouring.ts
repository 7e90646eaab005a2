import { digest } from "../../base/hash.js";
import type { Range } from "../../base/position.js";
import type { Project } from "../../engine/api.js";
import * as lsp from "./protocol.js";
import { pathIn, respond } from "./requests.js";
import type { Session } from "./session.js";
import { encodeTokens, LEGEND } from "./token-encoding.js";

/** What clangd's plug-ins announce. */
interface InactiveRegionsCapabilities {
  inactiveRegionsCapabilities?: { inactiveRegions?: boolean };
}

/** What the editor has been given for one version of a document. */
interface Given {
  version: number | undefined;
  digest: string;
}

export function serveColouring(connection: lsp.Connection, session: Session): lsp.ServerCapabilities {
  const colouring = new Colouring(session);
  const { semanticTokens } = connection.languages;
  semanticTokens.on((params, token) => colouring.answer(pathIn(session, params), undefined, token));
  semanticTokens.onRange((params, token) => {
    const path = pathIn(session, params);
    if (!lsp.Range.is(params.range))
      throw new lsp.ResponseError(lsp.ErrorCodes.InvalidParams, "The request needs a range.");
    return colouring.answer(path, params.range, token);
  });
  return { semanticTokensProvider: { legend: LEGEND, full: true, range: true } };
}

/** Gives the editor semantic tokens and inactive regions, and tells it when they change without an edit of their file. */
class Colouring {
  private readonly tokensGiven = new Map<string, Given & { range: Range | undefined }>();
  private readonly regionsGiven = new Map<string, Given>();
  private readonly followed = new WeakSet<Project>();
  private readonly takesRegions: boolean;

  constructor(private readonly session: Session) {
    const { documents, params } = session;
    const capabilities = params.capabilities.textDocument as InactiveRegionsCapabilities | undefined;
    this.takesRegions = capabilities?.inactiveRegionsCapabilities?.inactiveRegions === true;
    documents.on("open", ({ path }) =>
      // By then the document has its project.
      queueMicrotask(() => {
        this.followProjects();
        this.inBackground(this.sendRegions(path));
      }),
    );
    documents.on("close", (path) => {
      this.tokensGiven.delete(path);
      this.regionsGiven.delete(path);
    });
  }

  async answer(
    path: string | undefined,
    range: Range | undefined,
    token: lsp.CancellationToken,
  ): Promise<lsp.SemanticTokens> {
    if (path === undefined) return { data: [] };
    this.followProjects();
    const data = await this.tokensOf(path, range, token);
    const version = this.session.documents.versionOf(path);
    const earlier = this.tokensGiven.get(path);
    const hasWhole = earlier !== undefined && earlier.version === version && !earlier.range;
    if (version !== undefined && !(range && hasWhole))
      this.tokensGiven.set(path, { version, range, digest: digest(data.join()) });
    return { data };
  }

  private followProjects(): void {
    for (const project of this.session.workspace.projects) {
      if (this.followed.has(project)) continue;
      this.followed.add(project);
      // Whatever changes the meaning of an open file makes it be parsed again.
      project.on("diagnostics", (path) =>
        this.inBackground(this.sendRegions(path), this.refreshTokens(path)),
      );
    }
  }

  private async tokensOf(
    path: string,
    range: Range | undefined,
    token = lsp.CancellationToken.None,
  ): Promise<number[]> {
    const { session } = this;
    const tokens = await respond(session, { path, token }, (wait) =>
      session.workspace.tokens(path, { range, withInactive: !this.takesRegions }, wait),
    );
    const known = session.params.capabilities.textDocument?.semanticTokens?.tokenTypes;
    return encodeTokens(tokens ?? [], session.documents.rangesToEditor(path), known);
  }

  /** After an edit of the file itself, the editor asks by itself. */
  private async refreshTokens(path: string): Promise<void> {
    const { connection, documents, params } = this.session;
    const given = this.tokensGiven.get(path);
    const isShown = (): boolean =>
      this.tokensGiven.get(path) === given && given?.version === documents.versionOf(path);
    if (!given || !isShown() || !params.capabilities.workspace?.semanticTokens?.refreshSupport) return;
    const data = await this.tokensOf(path, given.range);
    if (!isShown() || digest(data.join()) === given.digest) return;
    this.tokensGiven.delete(path);
    await connection.sendRequest(lsp.SemanticTokensRefreshRequest.type);
  }

  private async sendRegions(path: string): Promise<void> {
    const { session } = this;
    const { connection, documents } = session;
    if (!this.takesRegions || documents.versionOf(path) === undefined) return;
    const found = await respond(session, { path, token: lsp.CancellationToken.None }, (wait) =>
      session.workspace.inactiveRegions(path, wait),
    );
    const version = documents.versionOf(path);
    if (!found || version === undefined) return;
    const regions = found.map(documents.rangesToEditor(path));
    const [earlier, given] = [
      this.regionsGiven.get(path),
      { version, digest: digest(JSON.stringify(regions)) },
    ];
    // An editor moves the regions along with an edit, so it needs them again even if they are the same.
    if (earlier?.digest === given.digest && (earlier.version === version || regions.length === 0)) return;
    this.regionsGiven.set(path, given);
    await connection.sendNotification("textDocument/inactiveRegions", {
      textDocument: { uri: documents.uriOf(path) },
      regions,
    });
  }

  /** `respond` has logged our own faults, and the rest mean that the editor has gone. */
  private inBackground(...tasks: Promise<void>[]): void {
    void Promise.allSettled(tasks);
  }
}
