import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type * as lsp from "vscode-languageserver-protocol";
import { TextDocument } from "vscode-languageserver-textdocument";
import { DEFAULT_CAPABILITIES, type LspClient } from "../../test/support/lsp-client.js";

export const CAPABILITIES: lsp.ClientCapabilities = {
  ...DEFAULT_CAPABILITIES,
  textDocument: {
    codeAction: {
      codeActionLiteralSupport: { codeActionKind: { valueSet: [] } },
      dataSupport: true,
      resolveSupport: { properties: ["edit"] },
    },
  },
};

/** By path, the texts that differ from the disk. */
export type Texts = Map<string, string>;

/** Unsaved texts in a server. The disk stays as it is, so that the index does. */
export class Editor {
  texts: Texts = new Map();
  /** How long each request took that did not wait for a parse. */
  readonly times: number[] = [];
  private isParsed = false;

  constructor(readonly client: LspClient) {}

  textOf(path: string) {
    return this.texts.get(path) ?? readFileSync(path, "utf8");
  }

  async show(texts: Texts) {
    for (const path of this.texts.keys()) if (!texts.has(path)) await this.client.close(path);
    for (const [path, text] of texts) {
      if (this.texts.get(path) === text) continue;
      await (this.texts.has(path) ? this.client.change(path, text) : this.client.open(path, text));
      this.isParsed = false;
    }
    this.texts = texts;
  }

  async actions(path: string, start: number, end = start, only?: string[]) {
    const document = TextDocument.create(path, "", 0, this.textOf(path));
    const began = performance.now();
    const actions = await this.client.request<lsp.CodeAction[]>("textDocument/codeAction", {
      textDocument: { uri: this.client.uri(path) },
      range: { start: document.positionAt(start), end: document.positionAt(end) },
      context: { diagnostics: [], only },
    });
    if (this.isParsed && !only) this.times.push(performance.now() - began);
    this.isParsed = true;
    return actions;
  }

  async after(action: lsp.CodeAction): Promise<Texts> {
    const { edit } = action.edit
      ? action
      : await this.client.request<lsp.CodeAction>("codeAction/resolve", action);
    return this.afterEdit(edit);
  }

  afterEdit({ changes }: lsp.WorkspaceEdit): Texts {
    const texts = new Map(this.texts);
    for (const [uri, edits] of Object.entries(changes)) {
      const path = fileURLToPath(uri);
      texts.set(path, TextDocument.applyEdits(TextDocument.create(uri, "", 0, this.textOf(path)), edits));
    }
    return texts;
  }

  /** Those of the last parse, which `actions` waits for. */
  errorsIn(path: string) {
    const published = this.client.notifications.all
      .map(({ params }) => params as lsp.PublishDiagnosticsParams)
      .findLast((params) => params?.uri === this.client.uri(path) && params.diagnostics);
    return published?.diagnostics.filter(({ severity }) => severity === 1) ?? [];
  }
}
