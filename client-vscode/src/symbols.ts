import type { WorkspaceSymbolMiddleware } from "vscode-languageclient/node";

/** The editor drops the symbols whose names do not match the query, so a qualified query needs qualified names. */
export const provideWorkspaceSymbols: WorkspaceSymbolMiddleware["provideWorkspaceSymbols"] = async (
  query,
  token,
  next,
) => {
  const symbols = await next(query, token);
  if (!query.includes(":")) return symbols;
  const start = query.trimStart().startsWith(":") ? "::" : "";
  for (const symbol of symbols ?? []) {
    symbol.name = start + [symbol.containerName, symbol.name].filter(Boolean).join("::");
    symbol.containerName = "";
  }
  return symbols;
};
