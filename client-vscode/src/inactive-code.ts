import { DecorationRangeBehavior, Disposable, Range, Uri, window, workspace } from "vscode";
import type * as lsp from "vscode-languageclient/node";
import type { Server } from "./server.js";
import { DIM_INACTIVE_CODE, SECTION } from "./settings.js";

interface InactiveRegions {
  textDocument: lsp.TextDocumentIdentifier;
  regions: lsp.Range[];
}

/** Dims the branches that the preprocessor skips. Unlike a semantic token, this keeps their colours. */
export function dimInactiveCode(server: Server): Disposable {
  const dimmed = window.createTextEditorDecorationType({
    opacity: "0.5",
    rangeBehavior: DecorationRangeBehavior.OpenOpen,
  });
  const regionsOf = new Map<string, Range[]>();

  /** With `only`, other editors keep their decorations, which VS Code has moved along with their edits. */
  function draw(only?: string): void {
    for (const editor of window.visibleTextEditors) {
      const uri = editor.document.uri.toString();
      if (only !== undefined && uri !== only) continue;
      const isWanted = workspace.getConfiguration(SECTION, editor.document).get(DIM_INACTIVE_CODE, true);
      editor.setDecorations(dimmed, (isWanted && regionsOf.get(uri)) || []);
    }
  }

  server.onNotification("textDocument/inactiveRegions", ({ textDocument, regions }: InactiveRegions) => {
    const uri = Uri.parse(textDocument.uri).toString();
    const ranges = regions.map(
      ({ start, end }) => new Range(start.line, start.character, end.line, end.character),
    );
    regionsOf.set(uri, ranges);
    draw(uri);
  });
  return Disposable.from(
    dimmed,
    window.onDidChangeVisibleTextEditors(() => draw()),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration(SECTION) && draw()),
    workspace.onDidCloseTextDocument(({ uri }) => regionsOf.delete(uri.toString())),
    server.onDidChangeState(() => {
      if (server.state === "running") return;
      regionsOf.clear();
      draw();
    }),
  );
}
