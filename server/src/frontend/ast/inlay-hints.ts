import { lowerBound, sortedBy, uniqueBy } from "../../base/collections.js";
import type { InlayHint } from "../../base/inlay-hint.js";
import { positionKey, touches, type Range } from "../../base/position.js";
import { TokenKind } from "../../syntax/lexer.js";
import { cursorAfterMacro } from "../clang/annotation.js";
import { Visit, type Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import { NodeFinder } from "./node-finder.js";
import { parameterHints } from "./parameter-hints.js";
import { typeHints } from "./type-hints.js";
import type { Span, UnitFile, UnitFiles } from "./unit-files.js";

const OPEN_SCOPES: number[] = [CursorKind.Namespace, CursorKind.LinkageSpec];

export function inlayHints(files: UnitFiles, file: UnitFile, range: Range): InlayHint[] {
  const { lines } = file.source;
  const [start, end] = [lines.offset(range.start), lines.offset(range.end)];
  const hints: InlayHint[] = [];
  const visit = (node: Cursor): Visit => {
    if (node.kind === CursorKind.CallExpr) hints.push(...parameterHints(files, file, node));
    if (!node.isDeclaration && node.kind < CursorKind.FirstStatement) return Visit.Descend;
    const [from, to] = node.extent.map((location) => files.placeOf(location));
    if (from?.file === file && to?.file === file && (from.offset > end || to.offset < start))
      return Visit.Next;
    if (node.isDeclaration) hints.push(...typeHints(files, file, node));
    return Visit.Descend;
  };
  for (const declaration of declarationsIn(files, file, [start, end]))
    if (visit(declaration) === Visit.Descend) declaration.visit(visit);
  // A macro may use its argument several times.
  const shown = uniqueBy(
    hints.filter(({ position }) => touches(range, position)),
    ({ position, kind }) => `${positionKey(position)} ${kind}`,
  );
  return sortedBy(shown, ({ position }) => [position.line, position.character]);
}

/** The outermost ones below namespaces, found from the tokens: a visit from the root would load the whole preamble. */
export function* declarationsIn(files: UnitFiles, file: UnitFile, [start, end]: Span): Generator<Cursor> {
  const { source } = file;
  const { tokens } = source;
  const inactive = files.inactiveSpans(file);
  const finder = new NodeFinder(files, file);
  const seen = new Set<number>();
  let macro: { use: Cursor; offset: number } | undefined;
  for (let token = tokens.indexFrom(start); token < tokens.count && tokens.start(token) <= end; token++) {
    const offset = tokens.start(token);
    if (tokens.kind(token) === TokenKind.DirectiveStart) token = source.directiveEnd(token);
    const kind = tokens.kind(token);
    if (kind === TokenKind.Comment || kind === TokenKind.DirectiveEnd) continue;
    const skipped = inactive[lowerBound(inactive.length, (at) => inactive[at]![1] <= offset)];
    if (skipped && skipped[0] <= offset) continue;
    if (!finder.affords(token)) return yield* finder.roots.filter(({ address }) => !seen.has(address));
    const node = file.cursorAt(token);
    if (node?.kind === CursorKind.MacroExpansion && node.spelling === source.word(token))
      macro = { use: node, offset };
    let declaration = outermost(node);
    if (!declaration && macro && source.word(token) === "{") {
      declaration = outermost(cursorAfterMacro(macro.use, offset - macro.offset));
      macro = undefined;
    }
    if (!declaration || seen.has(declaration.address)) continue;
    seen.add(declaration.address);
    yield declaration;
    const last = files.placeOf(declaration.extent[1]);
    if (last?.file === file) token = Math.max(token, tokens.indexFrom(last.offset) - 1);
  }
}

function outermost(node: Cursor | undefined): Cursor | undefined {
  let found: Cursor | undefined;
  let outer = node?.isDeclaration ? node : node?.parent;
  for (; outer?.isDeclaration && !OPEN_SCOPES.includes(outer.kind); outer = outer.lexicalParent)
    found = outer;
  return found;
}
