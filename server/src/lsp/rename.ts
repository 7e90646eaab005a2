import type * as lsp from "vscode-languageserver";
import type { Session } from "./session.js";

export const serveRename: (
  connection: lsp.Connection,
  session: Session,
) => lsp.ServerCapabilities = () => ({});
