import * as lsp from "vscode-languageserver-protocol/node";
import { DEFAULT_CAPABILITIES } from "../../test/support/lsp-client.js";
import type { Editor } from "./editor.js";

const FORMATS: lsp.MarkupKind[] = ["markdown", "plaintext"];

/** Those of VS Code's that bear on what is measured. */
export const VSCODE_CAPABILITIES: lsp.ClientCapabilities = {
  ...DEFAULT_CAPABILITIES,
  workspace: {
    workspaceFolders: true,
    semanticTokens: { refreshSupport: true },
    inlayHint: { refreshSupport: true },
  },
  textDocument: {
    hover: { contentFormat: FORMATS },
    publishDiagnostics: { relatedInformation: true, versionSupport: true },
    completion: {
      contextSupport: true,
      completionItem: {
        snippetSupport: true,
        labelDetailsSupport: true,
        documentationFormat: FORMATS,
        resolveSupport: { properties: ["documentation", "detail", "additionalTextEdits"] },
      },
      completionItemKind: { valueSet: Object.values(lsp.CompletionItemKind) },
    },
    signatureHelp: { contextSupport: true, signatureInformation: { documentationFormat: FORMATS } },
    semanticTokens: {
      requests: { full: { delta: true } },
      tokenTypes: Object.values(lsp.SemanticTokenTypes),
      tokenModifiers: Object.values(lsp.SemanticTokenModifiers),
      formats: ["relative"],
    },
    inlayHint: {},
    codeAction: {
      codeActionLiteralSupport: { codeActionKind: { valueSet: Object.values(lsp.CodeActionKind) } },
    },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true },
    documentLink: { tooltipSupport: true },
    foldingRange: { lineFoldingOnly: true },
  },
};

/** When VS Code 1.100 sends one kind of request. */
interface Policy {
  /** The delay is the mean time of the last answers, within these bounds. */
  minMs: number;
  maxMs?: number;
  /** A further change does not put the request off. */
  throttles?: boolean;
  /** What cancels a request that is under way. If nothing does, the next one waits for it. */
  cancelledBy?: "change" | "next";
}

const POLICIES = {
  semanticTokens: { minMs: 300, maxMs: 2000, throttles: true },
  inlayHint: { minMs: 25, maxMs: 625, cancelledBy: "change" },
  /** Hints are asked for once more when typing has stopped. */
  lateInlayHint: { minMs: 800, maxMs: 800, cancelledBy: "change" },
  codeAction: { minMs: 250, maxMs: 250, cancelledBy: "next" },
  documentSymbol: { minMs: 350, cancelledBy: "next" },
  documentLink: { minMs: 1000, maxMs: 4000 },
  foldingRange: { minMs: 200, cancelledBy: "change" },
} satisfies Record<string, Policy>;

const ANSWERS_AVERAGED = 6;
/** Hints are asked for the visible lines and a margin. */
const LINES_AROUND_CURSOR = 50;

/** Sends what VS Code sends by itself for an open file, until the returned function is called. */
export function askAsVsCode(editor: Editor): () => void {
  const { client, file } = editor;
  const textDocument = { uri: client.uri(file) };
  const send = <Answer>(method: string, token: lsp.CancellationToken, params = {}) =>
    client.request<Answer>(`textDocument/${method}`, { textDocument, ...params }, token);
  const provider = client.initializeResult.capabilities.semanticTokensProvider;
  const hasDeltas = typeof provider?.full === "object" && provider.full.delta;
  let previousResultId: string | undefined;
  let diagnostics: lsp.Diagnostic[] = [];

  const tokens = new RepeatedRequest(POLICIES.semanticTokens, async (token) => {
    const method = hasDeltas && previousResultId ? "semanticTokens/full/delta" : "semanticTokens/full";
    const params = { previousResultId };
    previousResultId = undefined;
    previousResultId = (await send<lsp.SemanticTokens | null>(method, token, params))?.resultId;
  });
  const askForHints = (token: lsp.CancellationToken) => {
    const { line } = editor.cursor;
    const start = { line: Math.max(0, line - LINES_AROUND_CURSOR), character: 0 };
    const end = editor.endOf(Math.min(editor.lineCount - 1, line + LINES_AROUND_CURSOR));
    return send("inlayHint", token, { range: { start, end } });
  };
  const hints = new RepeatedRequest(POLICIES.inlayHint, askForHints);
  const actions = new RepeatedRequest(POLICIES.codeAction, (token) => {
    const { cursor } = editor;
    const here = diagnostics.filter(
      ({ range }) => range.start.line <= cursor.line && cursor.line <= range.end.line,
    );
    const context = { diagnostics: here, triggerKind: lsp.CodeActionTriggerKind.Automatic };
    return send("codeAction", token, { range: { start: cursor, end: cursor }, context });
  });
  const all = [
    tokens,
    hints,
    actions,
    new RepeatedRequest(POLICIES.lateInlayHint, askForHints),
    ...(["documentSymbol", "documentLink", "foldingRange"] as const).map(
      (method) => new RepeatedRequest(POLICIES[method], (token) => send(method, token)),
    ),
  ];

  client.connection.onRequest(lsp.SemanticTokensRefreshRequest.type, () => tokens.schedule());
  client.connection.onRequest(lsp.InlayHintRefreshRequest.type, () => hints.schedule());
  // It never matches, and so sees every notification until the server ends.
  client.notifications
    .next(({ method, params }) => {
      const published = params as lsp.PublishDiagnosticsParams;
      if (method !== lsp.PublishDiagnosticsNotification.method || published.uri !== textDocument.uri)
        return false;
      diagnostics = published.diagnostics;
      actions.schedule();
      return false;
    })
    .catch(() => {});
  editor.onChange = () => all.forEach((request) => request.onChange());
  editor.onChange();
  return () => all.forEach((request) => request.stop());
}

class RepeatedRequest {
  private timer: NodeJS.Timeout | undefined;
  private running: lsp.CancellationTokenSource | undefined;
  private isOwed = false;
  private isStopped = false;
  private durations: number[] = [];

  constructor(
    private readonly policy: Policy,
    private readonly ask: (token: lsp.CancellationToken) => Promise<unknown>,
  ) {}

  onChange(): void {
    if (this.policy.cancelledBy === "change") this.running?.cancel();
    this.schedule();
  }

  schedule(): void {
    const { minMs, maxMs = Infinity, throttles } = this.policy;
    if (this.isStopped || (throttles && this.timer)) return;
    const mean = this.durations.reduce((sum, ms) => sum + ms, 0) / (this.durations.length || 1);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.run(), Math.min(Math.max(mean, minMs), maxMs));
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.timer);
  }

  private async run(): Promise<void> {
    this.timer = undefined;
    this.isOwed = this.running !== undefined && !this.policy.cancelledBy;
    if (this.isOwed) return;
    this.running?.cancel();
    const source = (this.running = new lsp.CancellationTokenSource());
    const start = performance.now();
    try {
      await this.ask(source.token);
      this.durations = [...this.durations, performance.now() - start].slice(-ANSWERS_AVERAGED);
    } catch {
      // Cancelled, or overtaken by a change, which has scheduled the next request.
    }
    if (this.running === source) this.running = undefined;
    if (this.isOwed) this.schedule();
  }
}
