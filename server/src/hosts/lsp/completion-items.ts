import type { Completion, CompletionKind, SnippetPiece, SymbolHint } from "../../base/completion.js";
import { comparePositions } from "../../base/position.js";
import type { Word } from "../../syntax/completion-site.js";
import type { OpenFile } from "./open-file.js";
import * as lsp from "./protocol.js";

/** Stored in `CompletionItem.data` for `completionItem/resolve`. */
export interface ItemData {
  uri: string;
  symbol: SymbolHint;
}

const Kind = lsp.CompletionItemKind;
/** The second kind is the fallback for clients that support only the original set. */
const KINDS: Record<CompletionKind, [lsp.CompletionItemKind, lsp.CompletionItemKind?]> = {
  namespace: [Kind.Module],
  class: [Kind.Class],
  struct: [Kind.Struct, Kind.Class],
  enum: [Kind.Enum],
  enumerator: [Kind.EnumMember, Kind.Value],
  typedef: [Kind.Interface],
  function: [Kind.Function],
  method: [Kind.Method],
  constructor: [Kind.Constructor],
  field: [Kind.Field],
  variable: [Kind.Variable],
  "template-parameter": [Kind.TypeParameter, Kind.Class],
  concept: [Kind.Interface],
  macro: [Kind.Constant, Kind.Text],
  label: [Kind.Reference],
  keyword: [Kind.Keyword],
  pattern: [Kind.Snippet],
  file: [Kind.File],
  folder: [Kind.Folder, Kind.File],
};

/** Create it when the request arrives, since the document may change before the answer. */
export function itemConverter(
  file: OpenFile,
  { start, site }: Word,
  cursor: number,
  client: lsp.CompletionClientCapabilities | undefined,
): (completion: Completion, rank: number) => lsp.CompletionItem {
  const { snippetSupport, labelDetailsSupport, insertReplaceSupport, tagSupport, deprecatedSupport } =
    client?.completionItem ?? {};
  const { text, uri } = file;
  const isInclude = site.kind === "include";
  const rest = (isInclude ? /^(?:[^<>"\r\n/]*[>"/])?/ : /^[\w$\P{ASCII}]*/u).exec(text.slice(cursor))![0];
  const hasArguments = /^(?:[ \t]*\(|<)/.test(text.slice(cursor + rest.length));
  const [typed, whole] = [file.rangeAt(start, cursor), file.rangeAt(start, cursor + rest.length)];
  // A folder goes before the closing quote that the editor has added.
  const folder = file.rangeAt(start, cursor + rest.replace(/[>"]$/, "").length);
  const operatorStart = site.kind === "member" ? site.operatorStart : start;
  const written = text.slice(operatorStart, start);
  const operatorRange = file.rangeAt(operatorStart, operatorStart + (written.startsWith(".") ? 1 : 2));

  return (completion, rank) => {
    const { name, suffix, detail, isDeprecated, operator, symbol, include } = completion;
    const isSnippet = snippetSupport === true && completion.snippet.length > 0 && !hasArguments;
    const [kind, fallback] = KINDS[completion.kind === "pattern" && !isSnippet ? "keyword" : completion.kind];
    // Clients mishandle an `additionalTextEdits` entry that is adjacent to the main edit.
    const isJoined = operator !== undefined && /^(?:\.|->)$/.test(written);
    const added = include && { range: file.toEditor(include.range), newText: include.text };
    const isAdjacent = added !== undefined && comparePositions(added.range.start, typed.start) === 0;
    const newText =
      (isAdjacent ? (isSnippet ? toSnippet([added.newText]) : added.newText) : "") +
      (isJoined ? operator : "") +
      (isSnippet ? toSnippet([completion.text, ...completion.snippet]) : completion.text);
    const from = (range: lsp.Range): lsp.Range =>
      isJoined ? { ...range, start: operatorRange.start } : range;
    const label = isInclude ? name.replace(/[>"]$/, "") : completion.text;
    return {
      label: labelDetailsSupport ? label : label + suffix,
      labelDetails: labelDetailsSupport ? { detail: suffix || undefined, description: detail } : undefined,
      kind: !fallback || client?.completionItemKind?.valueSet?.includes(kind) ? kind : fallback,
      detail,
      sortText: String(rank).padStart(4, "0"),
      filterText: isJoined ? written + name : name,
      insertTextFormat: isSnippet ? lsp.InsertTextFormat.Snippet : lsp.InsertTextFormat.PlainText,
      textEdit: isInclude
        ? { range: completion.kind === "folder" ? folder : whole, newText }
        : insertReplaceSupport && rest
          ? { insert: from(typed), replace: from(whole), newText }
          : { range: from(typed), newText },
      additionalTextEdits:
        added && !isAdjacent
          ? [added]
          : operator && !isJoined
            ? [{ range: operatorRange, newText: operator }]
            : undefined,
      tags:
        isDeprecated && tagSupport?.valueSet?.includes(lsp.CompletionItemTag.Deprecated)
          ? [lsp.CompletionItemTag.Deprecated]
          : undefined,
      deprecated: (isDeprecated && deprecatedSupport) || undefined,
      data: symbol && ({ uri, symbol } satisfies ItemData),
    };
  };
}

function toSnippet(pieces: SnippetPiece[]): string {
  let stop = 0;
  return pieces
    .map((piece) => {
      if (typeof piece === "string") return piece.replace(/[$\\]/g, "\\$&");
      return piece.placeholder
        ? `\${${++stop}:${piece.placeholder.replace(/[$}\\]/g, "\\$&")}}`
        : `$${++stop}`;
    })
    .join("");
}
