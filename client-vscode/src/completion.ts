import { MarkdownString } from "vscode";
import type { CompletionMiddleware } from "vscode-languageclient/node";

/** Removes what VS Code's details pane renders badly: a `detail` that repeats the declaration, and horizontal rules. */
export const resolveCompletionItem: CompletionMiddleware["resolveCompletionItem"] = async (
  item,
  token,
  next,
) => {
  const resolved = await next(item, token);
  if (resolved?.documentation instanceof MarkdownString) {
    resolved.detail = "";
    resolved.documentation.value = resolved.documentation.value.replaceAll("\n\n---\n\n", "\n\n");
  }
  return resolved;
};
