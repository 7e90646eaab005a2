import type * as lsp from "vscode-languageserver";
import type { FilePosition } from "../../base/position.js";
import type { Answer, WaitOptions } from "../../engine/query.js";
import { pathIn, respond, subjectOf, type Request } from "./requests.js";
import type { Session } from "./session.js";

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
