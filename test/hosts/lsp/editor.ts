import { tmpdir } from "node:os";
import { afterAll, beforeAll } from "vitest";
import type * as lsp from "vscode-languageserver-protocol";
import { TextDocument } from "vscode-languageserver-textdocument";
import { commandFor, Fixture } from "../../support/fixture.js";
import { DEFAULT_CAPABILITIES, LspClient } from "../../support/lsp-client.js";

const FORMATS: lsp.MarkupKind[] = ["markdown"];

const RICH_CLIENT: lsp.ClientCapabilities = {
  ...DEFAULT_CAPABILITIES,
  experimental: { commands: { commands: ["editor.action.triggerParameterHints"] } },
  textDocument: {
    ...DEFAULT_CAPABILITIES.textDocument,
    publishDiagnostics: { relatedInformation: true, tagSupport: { valueSet: [1, 2] } },
    codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: [] } }, isPreferredSupport: true },
    completion: {
      completionItem: {
        snippetSupport: true,
        labelDetailsSupport: true,
        documentationFormat: FORMATS,
        tagSupport: { valueSet: [1] },
      },
    },
    signatureHelp: {
      signatureInformation: {
        documentationFormat: FORMATS,
        parameterInformation: { labelOffsetSupport: true },
      },
    },
  },
};

/** One server for all the tests of a file, which type into its sources. These start empty unless given. */
export class Editor {
  client: LspClient;
  fixture: Fixture;
  private readonly texts = new Map<string, string>();
  private readonly versions = new Map<string, number>();

  constructor(files: Record<string, string>, capabilities = RICH_CLIENT) {
    beforeAll(async () => {
      this.fixture = new Fixture(files, { keepIn: tmpdir() });
      this.setFlags(Object.keys(files), "");
      const env = { CLINDEX_CACHE_DIR: this.fixture.cache };
      this.client = await LspClient.start({ cwd: this.fixture.root, env, capabilities });
      if (capabilities.window?.workDoneProgress) await this.client.indexed();
    });
    afterAll(async () => {
      await this.client.stop();
      this.fixture.dispose();
    });
  }

  setFlags(files: string[], flags: string) {
    this.fixture.writeDatabase(files.flatMap((file) => commandFor(file, `-Wall -Iinclude ${flags}`)));
  }

  /** Makes this the file's text, and returns the place of its `$0`. */
  async type(file: string, marked: string) {
    const text = marked.replace("$0", "");
    const isOpen = this.texts.has(file);
    this.texts.set(file, text);
    this.versions.set(file, isOpen ? this.versions.get(file) + 1 : 1);
    await (isOpen ? this.client.change(file, text) : this.client.open(file, text));
    return this.client.at(file, this.document(file).positionAt(marked.indexOf("$0")));
  }

  close(file: string) {
    this.texts.delete(file);
    return this.client.close(file);
  }

  /** The next to be published for the file's present text that pass the test. Call it before the cause. */
  async published(file: string, test: (diagnostics: lsp.Diagnostic[]) => boolean = () => true) {
    const { params } = await this.client.notifications.next(({ params }) => {
      const { uri, version, diagnostics } = (params ?? {}) as lsp.PublishDiagnosticsParams;
      return uri === this.client.uri(file) && version === this.versions.get(file) && test(diagnostics);
    });
    return (params as lsp.PublishDiagnosticsParams).diagnostics;
  }

  /** The file's text after the edits, which are in UTF-16 columns. */
  applied(file: string, edits: lsp.TextEdit[]) {
    return TextDocument.applyEdits(this.document(file), edits);
  }

  textIn(file: string, range: lsp.Range) {
    return this.document(file).getText(range);
  }

  whole(file: string) {
    const end = { line: this.document(file).lineCount, character: 0 };
    return { textDocument: { uri: this.client.uri(file) }, range: { start: { line: 0, character: 0 }, end } };
  }

  private document(file: string) {
    return TextDocument.create(file, "", 0, this.texts.get(file));
  }
}
