import type { FilePosition } from "../../base/position.js";
import { UserError } from "../../base/problem.js";
import type { Answer, WaitOptions } from "../../engine/query.js";
import * as lsp from "./protocol.js";
import type { Session } from "./session.js";

/** How long a request waits for the index before it is answered with what there is. */
const MAX_WAIT_MS = 60_000;

export interface Request {
  /** The file that the request is about, if it is about one. */
  path?: string;
  token: lsp.CancellationToken;
  /** Given for requests that the user waits for, who is then told of waiting and of an incomplete answer. */
  progress?: lsp.WorkDoneProgressReporter;
}

/** Asks once the projects are set up, with cancellation and progress. Undefined if the project cannot work. */
export async function respond<Value>(
  session: Session,
  { path, token, progress }: Request,
  ask: (wait: WaitOptions) => Promise<Answer<Value>>,
): Promise<Value | undefined> {
  const cancellation = new AbortController();
  if (token.isCancellationRequested) cancellation.abort();
  const subscription = token.onCancellationRequested(() => cancellation.abort());
  let isWaiting = false;
  const onWait = (): void => {
    if (!isWaiting) progress?.begin("Waiting for the index");
    isWaiting = true;
  };
  try {
    if (path !== undefined) session.ensureProjectFor(path);
    await session.configured;
    const { value, incomplete } = await ask({ maxWaitMs: MAX_WAIT_MS, signal: cancellation.signal, onWait });
    if (incomplete && progress)
      session.messages.show("warning", `This answer may be incomplete: ${incomplete}.`);
    return value;
  } catch (error) {
    if (cancellation.signal.aborted)
      throw new lsp.ResponseError(lsp.LSPErrorCodes.RequestCancelled, "The request was cancelled.");
    // The user has been told once already.
    if (error instanceof UserError) return undefined;
    if (!(error instanceof lsp.ResponseError))
      session.connection.console.error((error as Error).stack ?? String(error));
    throw error;
  } finally {
    subscription.dispose();
    if (isWaiting) progress?.done();
  }
}

/** Undefined for a document that is no file and is not open. */
export function pathIn(
  { documents }: Session,
  params: { textDocument: lsp.TextDocumentIdentifier } | undefined,
): string | undefined {
  if (typeof params?.textDocument?.uri !== "string")
    throw new lsp.ResponseError(lsp.ErrorCodes.InvalidParams, "The request needs a textDocument with a uri.");
  return documents.pathOf(params.textDocument.uri);
}

export function subjectOf(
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
