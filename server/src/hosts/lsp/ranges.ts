import { MAX_SOURCE_BYTES } from "../../base/limits.js";
import { folds } from "../../features/folding.js";
import { selections } from "../../features/selection.js";
import * as lsp from "./protocol.js";
import { pathIn } from "./requests.js";
import type { Session } from "./session.js";

/** Folding and selection ranges, which come from the text alone and so wait for nothing. */
export function serveRanges(connection: lsp.Connection, session: Session): lsp.ServerCapabilities {
  const { documents } = session;
  const textOf = (path: string): string => {
    const text = documents.textOf(path) ?? "";
    return text.length > MAX_SOURCE_BYTES ? "" : text;
  };

  connection.onFoldingRanges((params) => {
    const path = pathIn(session, params);
    if (path === undefined) return [];
    const { lineFoldingOnly, rangeLimit, foldingRangeKind } =
      session.params.capabilities.textDocument?.foldingRange ?? {};
    const convert = documents.rangesToEditor(path);
    return folds(textOf(path), { wholeLines: lineFoldingOnly, limit: rangeLimit || undefined }).map(
      (fold) => {
        const { start, end } = convert(fold);
        return {
          startLine: start.line,
          endLine: end.line,
          ...(!lineFoldingOnly && { startCharacter: start.character, endCharacter: end.character }),
          kind:
            fold.kind && foldingRangeKind?.valueSet?.includes(fold.kind) !== false ? fold.kind : undefined,
        };
      },
    );
  });

  connection.onSelectionRanges((params) => {
    const path = pathIn(session, params);
    if (!Array.isArray(params.positions) || !params.positions.every((position) => lsp.Position.is(position)))
      throw new lsp.ResponseError(lsp.ErrorCodes.InvalidParams, "The request needs a list of positions.");
    if (path === undefined) return null;
    const text = textOf(path);
    const convert = documents.rangesToEditor(path);
    const fromEditor = documents.fromEditor(path);
    return params.positions.map((position) =>
      selections(text, fromEditor(position)).reduceRight<lsp.SelectionRange | undefined>(
        (parent, range) => ({ range: convert(range), parent }),
        undefined,
      )!,
    );
  });

  return { foldingRangeProvider: true, selectionRangeProvider: true };
}
