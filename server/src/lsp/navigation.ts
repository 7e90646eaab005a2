import * as lsp from "vscode-languageserver";
import type { FilePosition, Location } from "../model/position.js";
import { UserError } from "../model/problem.js";
import type { Answer, Patience } from "../workspace/asking.js";
import type { Session } from "./session.js";

/** How long a request waits for the index before it is answered with what there is. */
const MAX_WAIT_MS = 60_000;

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
    if (!at) return undefined;
    const cancellation = new AbortController();
    if (token.isCancellationRequested) cancellation.abort();
    const subscription = token.onCancellationRequested(() => cancellation.abort());
    let isWaiting = false;
    const onWait = (): void => {
      if (!isWaiting) progress?.begin("Waiting for the index");
      isWaiting = true;
    };
    try {
      session.ensureProjectFor(at.path);
      await session.configured;
      const { value, incomplete } = await ask(at, {
        maxWaitMs: MAX_WAIT_MS,
        signal: cancellation.signal,
        onWait,
      });
      if (incomplete && progress)
        session.messages.show("warning", `This answer may be incomplete: ${incomplete}.`);
      return value;
    } catch (error) {
      if (cancellation.signal.aborted)
        throw new lsp.ResponseError(lsp.LSPErrorCodes.RequestCancelled, "The request was cancelled.");
      // The user has been told once already.
      if (error instanceof UserError) return undefined;
      connection.console.error((error as Error).stack ?? String(error));
      throw error;
    } finally {
      subscription.dispose();
      if (isWaiting) progress?.done();
    }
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

function subjectOf(
  { documents }: Session,
  params: lsp.TextDocumentPositionParams | undefined,
): FilePosition | undefined {
  if (typeof params?.textDocument?.uri !== "string" || !lsp.Position.is(params.position)) {
    throw new lsp.ResponseError(
      lsp.ErrorCodes.InvalidParams,
      "The request needs a textDocument with a uri, and a position with a line and a character of 0 or more.",
    );
  }
  const path = documents.pathOf(params.textDocument.uri);
  return path === undefined ? undefined : { path, position: documents.fromEditor(path, params.position) };
}
