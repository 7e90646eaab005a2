import type { FilePosition } from "../../base/position.js";
import { UserError } from "../../base/problem.js";
import type { Answer, WaitOptions } from "../../engine/api.js";
import * as lsp from "./protocol.js";
import type { Session } from "./session.js";

/** After this long, a request gets a partial answer. */
const MAX_WAIT_MS = 60_000;

export interface Request {
  /** The file that the request is about, if it is about one. */
  path?: string;
  token: lsp.CancellationToken;
  /** Set for requests that the user waits for. They report progress and warn of incomplete answers. */
  progress?: lsp.WorkDoneProgressReporter;
  /** Replaces the warning message for an incomplete answer. */
  onIncomplete?: (reason: string) => void;
}

/** Runs a request with cancellation and progress once the projects are loaded. Undefined if loading failed. */
export async function respond<Value>(
  session: Session,
  { path, token, progress, onIncomplete }: Request,
  ask: (wait: WaitOptions) => Promise<Answer<Value>>,
): Promise<Value | undefined> {
  const cancellation = new AbortController();
  if (token.isCancellationRequested) cancellation.abort();
  const subscription = token.onCancellationRequested(() => cancellation.abort());
  let endProgress: (() => void) | undefined;
  const onWait = (): void => void (endProgress ??= progress && session.waiting.begin(progress));
  try {
    if (path !== undefined) session.ensureProjectFor(path);
    await session.configured;
    const { value, incomplete } = await ask({ maxWaitMs: MAX_WAIT_MS, signal: cancellation.signal, onWait });
    if (incomplete && onIncomplete) onIncomplete(incomplete);
    else if (incomplete && progress) session.messages.incomplete(incomplete);
    return value;
  } catch (error) {
    if (cancellation.signal.aborted)
      throw new lsp.ResponseError(lsp.LSPErrorCodes.RequestCancelled, "The request was cancelled.");
    // The project has already reported this error.
    if (error instanceof UserError) return undefined;
    if (!(error instanceof lsp.ResponseError))
      session.connection.console.error((error as Error).stack ?? String(error));
    throw error;
  } finally {
    subscription.dispose();
    endProgress?.();
  }
}

/** `respond` for a request about a position. */
export async function respondAt<Value>(
  session: Session,
  params: lsp.TextDocumentPositionParams,
  request: Request,
  ask: (at: FilePosition, wait: WaitOptions) => Promise<Answer<Value>>,
): Promise<Value | undefined> {
  const at = subjectOf(session, params);
  return at && respond(session, { ...request, path: at.path }, (wait) => ask(at, wait));
}

/** `respond` for a request about a whole document. */
export async function respondIn<Value>(
  session: Session,
  params: { textDocument: lsp.TextDocumentIdentifier },
  request: Request,
  ask: (path: string, wait: WaitOptions) => Promise<Answer<Value>>,
): Promise<Value | undefined> {
  const path = pathIn(session, params);
  return path === undefined ? undefined : respond(session, { ...request, path }, (wait) => ask(path, wait));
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
  documents.focus(params.textDocument.uri);
  const path = documents.pathOf(params.textDocument.uri);
  return path === undefined ? undefined : { path, position: documents.fromEditor(path)(params.position) };
}
