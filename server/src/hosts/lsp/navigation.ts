import type * as lsp from "vscode-languageserver";
import type { FilePosition, Location } from "../../base/position.js";
import type { Answer, Patience } from "../../engine/query.js";
import { respond, subjectOf } from "./requests.js";
import type { Session } from "./session.js";

type Ask<Value> = (at: FilePosition, patience: Patience) => Promise<Answer<Value>>;

export function serveNavigation(connection: lsp.Connection, session: Session): void {
  const { workspace, documents } = session;

  async function answer<Value>(
    params: lsp.TextDocumentPositionParams,
    token: lsp.CancellationToken,
    progress: lsp.WorkDoneProgressReporter | undefined,
    ask: Ask<Value>,
  ): Promise<Value | undefined> {
    const at = subjectOf(session, params);
    return at && respond(session, { path: at.path, token, progress }, (patience) => ask(at, patience));
  }

  const locations = async (...request: Parameters<typeof answer<Location[]>>): Promise<lsp.Location[]> =>
    (await answer(...request))?.map(documents.toEditor()) ?? [];

  connection.onDefinition((params, token, progress) =>
    locations(params, token, progress, (at, patience) => workspace.definition(at, patience)),
  );
  connection.onDeclaration((params, token, progress) =>
    locations(params, token, progress, (at, patience) => workspace.declaration(at, patience)),
  );
  connection.onReferences((params, token, progress) =>
    locations(params, token, progress, (at, patience) =>
      workspace.references(at, { includeDeclaration: params.context?.includeDeclaration ?? true }, patience),
    ),
  );
  connection.onHover(async (params, token) => {
    const formats = session.params.capabilities.textDocument?.hover?.contentFormat ?? [];
    const kind = formats.find((format) => format === "markdown" || format === "plaintext") ?? "plaintext";
    const hover = await answer(params, token, undefined, (at, patience) =>
      workspace.hover(at, kind, patience),
    );
    if (!hover) return null;
    const path = documents.pathOf(params.textDocument.uri)!;
    return {
      contents: { kind, value: hover.text },
      range: hover.range && documents.toEditor()({ path, range: hover.range }).range,
    };
  });
}
