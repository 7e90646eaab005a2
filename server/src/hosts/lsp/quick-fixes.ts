import { uniqueBy } from "../../base/collections.js";
import { comparePositions, type Range } from "../../base/position.js";
import { toDiagnostic } from "./diagnostics.js";
import { OpenFile } from "./open-file.js";
import * as lsp from "./protocol.js";
import type { Session } from "./session.js";

const { QuickFix } = lsp.CodeActionKind;

/** Undefined for a client that takes only commands as actions. */
export function serveQuickFixes(
  connection: lsp.Connection,
  session: Session,
): lsp.CodeActionOptions | undefined {
  const { textDocument, workspace } = session.params.capabilities;
  const client = textDocument?.codeAction;

  connection.onCodeAction(async (params, token): Promise<lsp.CodeAction[]> => {
    const file = OpenFile.of(session, params);
    if (!file) return [];
    const { path, uri, version } = file;
    const range = file.rangeIn(params);
    if (params.context?.only?.some((kind) => kind === QuickFix || kind === "") === false) return [];
    // Fixes come from the current parse, not from the request's diagnostics, which may be stale.
    const diagnostics = await file.ask(token, (workspace) => workspace.diagnostics(path));
    file.assertCurrent();
    const named = (params.context?.diagnostics ?? []).map((diagnostic) => file.rangeIn(diagnostic));
    const actions = (diagnostics ?? [])
      .filter((diagnostic) => [range, ...named].some((wanted) => overlap(wanted, diagnostic.range)))
      .flatMap((diagnostic) =>
        (diagnostic.fixes ?? []).map((fix): lsp.CodeAction => {
          const edits = fix.edits.map((edit) => ({ range: file.toEditor(edit.range), newText: edit.text }));
          return {
            title: fix.title,
            kind: QuickFix,
            diagnostics: [
              toDiagnostic(session.documents.toEditor(), path, diagnostic, textDocument?.publishDiagnostics),
            ],
            isPreferred: (client?.isPreferredSupport && fix.isCertain) || undefined,
            edit: workspace?.workspaceEdit?.documentChanges
              ? { documentChanges: [{ textDocument: { uri, version }, edits }] }
              : { changes: { [uri]: edits } },
          };
        }),
      );
    // Each instantiation of a template repeats its errors.
    return uniqueBy(actions, ({ edit }) => JSON.stringify(edit));
  });
  return client?.codeActionLiteralSupport && { codeActionKinds: [QuickFix] };
}

function overlap(a: Range, b: Range): boolean {
  return comparePositions(a.start, b.end) <= 0 && comparePositions(b.start, a.end) <= 0;
}
