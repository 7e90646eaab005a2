import { digest } from "../../base/hash.js";
import type { Range } from "../../base/position.js";
import type { Project } from "../../engine/api.js";
import * as lsp from "./protocol.js";
import { pathIn, respond } from "./requests.js";
import type { Session } from "./session.js";
import { encodeTokens, LEGEND } from "./token-encoding.js";

/** The client capability that clangd's editor plug-ins send. */
interface InactiveRegionsCapabilities {
  inactiveRegionsCapabilities?: { inactiveRegions?: boolean };
}

/** A digest of the last result that was sent for a document version. */
interface SentResult {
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

/** Serves semantic tokens and inactive regions, and refreshes them when a header or flag changes them. */
class Colouring {
  private readonly tokensGiven = new Map<string, SentResult & { range: Range | undefined }>();
  private readonly regionsGiven = new Map<string, SentResult>();
  private readonly followed = new WeakSet<Project>();
  private readonly takesRegions: boolean;

  constructor(private readonly session: Session) {
    const { documents, params } = session;
    const capabilities = params.capabilities.textDocument as InactiveRegionsCapabilities | undefined;
    this.takesRegions = capabilities?.inactiveRegionsCapabilities?.inactiveRegions === true;
    documents.on("open", ({ path }) =>
      // Deferred until the document's project exists.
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
      // Any change to an open file's meaning leads to a reparse, and so to this event.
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

  /** After an edit of the file itself, the editor requests tokens without a refresh. */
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
    // Editors shift regions on an edit, so each new version needs them again, even if they are unchanged.
    if (earlier?.digest === given.digest && (earlier.version === version || regions.length === 0)) return;
    this.regionsGiven.set(path, given);
    await connection.sendNotification("textDocument/inactiveRegions", {
      textDocument: { uri: documents.uriOf(path) },
      regions,
    });
  }

  /** Errors are ignored: `respond` has logged our bugs, and any other means that the client is gone. */
  private inBackground(...tasks: Promise<void>[]): void {
    void Promise.allSettled(tasks);
  }
}
