import type * as lsp from "vscode-languageserver";
import type { FilePosition, Location } from "../../base/position.js";
import type { Answer, WaitOptions } from "../../engine/api.js";
import { formatAmong } from "./open-file.js";
import { pathIn, respondAt } from "./requests.js";
import type { Session } from "./session.js";

/** A later hover would come after the mouse has moved on. */
const MAX_HOVER_WAIT_MS = 20_000;

export function serveNavigation(connection: lsp.Connection, session: Session): lsp.ServerCapabilities {
  const { workspace, documents } = session;

  const locations =
    <Params extends lsp.TextDocumentPositionParams>(
      ask: (at: FilePosition, wait: WaitOptions, params: Params) => Promise<Answer<Location[]>>,
    ) =>
    async (
      params: Params,
      token: lsp.CancellationToken,
      progress: lsp.WorkDoneProgressReporter,
    ): Promise<lsp.Location[]> => {
      const found = await respondAt(session, params, { token, progress }, (at, wait) =>
        ask(at, wait, params),
      );
      return found?.map(documents.toEditor()) ?? [];
    };

  connection.onDefinition(locations((at, wait) => workspace.definition(at, wait)));
  connection.onDeclaration(locations((at, wait) => workspace.declaration(at, wait)));
  connection.onTypeDefinition(locations((at, wait) => workspace.typeDefinition(at, wait)));
  connection.onImplementation(locations((at, wait) => workspace.implementations(at, wait)));
  connection.onReferences(
    locations((at, wait, { context }: lsp.ReferenceParams) =>
      workspace.references(at, { includeDeclaration: context?.includeDeclaration ?? true }, wait),
    ),
  );
  connection.onHover(async (params, token, progress) => {
    const kind = formatAmong(session.params.capabilities.textDocument?.hover?.contentFormat);
    // The hover text itself says "incomplete", since a message for each hover would be too many.
    let note: string | undefined;
    const onIncomplete = (reason: string): void => void (note = `This may be incomplete: ${reason}.`);
    const hover = await respondAt(session, params, { token, progress, onIncomplete }, (at, wait) =>
      workspace.hover(at, kind, { ...wait, maxWaitMs: MAX_HOVER_WAIT_MS }),
    );
    if (!hover && !note) return null;
    return {
      contents: {
        kind,
        value: [hover?.text, note && (kind === "markdown" ? `_${note}_` : note)].filter(Boolean).join("\n\n"),
      },
      range: hover?.range && documents.rangesToEditor(pathIn(session, params)!)(hover.range),
    };
  });
  return {
    definitionProvider: true,
    declarationProvider: true,
    typeDefinitionProvider: true,
    implementationProvider: true,
    referencesProvider: true,
    hoverProvider: true,
  };
}
