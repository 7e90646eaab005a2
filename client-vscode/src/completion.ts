import { MarkdownString } from "vscode";
import type { CompletionMiddleware } from "vscode-languageclient/node";

/** The pane beside the list would repeat the type above the declaration, and draws a rule as a glaring bar. */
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
