import type * as lsp from "vscode-languageserver";
import type { FilePosition, Location } from "../../base/position.js";
import type { Answer, WaitOptions } from "../../engine/query.js";
import { respond, subjectOf } from "./requests.js";
import type { Session } from "./session.js";

type Ask<Value> = (at: FilePosition, wait: WaitOptions) => Promise<Answer<Value>>;

export function serveNavigation(connection: lsp.Connection, session: Session): void {
  const { workspace, documents } = session;

  async function answer<Value>(
    params: lsp.TextDocumentPositionParams,
    token: lsp.CancellationToken,
    progress: lsp.WorkDoneProgressReporter | undefined,
    ask: Ask<Value>,
  ): Promise<Value | undefined> {
    const at = subjectOf(session, params);
    return at && respond(session, { path: at.path, token, progress }, (wait) => ask(at, wait));
  }

  const locations = async (...request: Parameters<typeof answer<Location[]>>): Promise<lsp.Location[]> =>
    (await answer(...request))?.map(documents.toEditor()) ?? [];

  connection.onDefinition((params, token, progress) =>
    locations(params, token, progress, (at, wait) => workspace.definition(at, wait)),
  );
  connection.onDeclaration((params, token, progress) =>
    locations(params, token, progress, (at, wait) => workspace.declaration(at, wait)),
  );
  connection.onReferences((params, token, progress) =>
    locations(params, token, progress, (at, wait) =>
      workspace.references(at, { includeDeclaration: params.context?.includeDeclaration ?? true }, wait),
    ),
  );
  connection.onHover(async (params, token) => {
    const formats = session.params.capabilities.textDocument?.hover?.contentFormat ?? [];
    const kind = formats.find((format) => format === "markdown" || format === "plaintext") ?? "plaintext";
    const hover = await answer(params, token, undefined, (at, wait) => workspace.hover(at, kind, wait));
    if (!hover) return null;
    const path = documents.pathOf(params.textDocument.uri)!;
    return {
      contents: { kind, value: hover.text },
      range: hover.range && documents.toEditor()({ path, range: hover.range }).range,
    };
  });
}
