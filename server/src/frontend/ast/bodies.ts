import { isFunction } from "../../base/entity.js";
import type { Stretch } from "../../syntax/hollow.js";
import { TokenKind } from "../../syntax/lexer.js";
import type { SourceText } from "../../syntax/source-text.js";
import type { Cursor } from "../clang/cursor.js";
import { SymbolRole } from "../clang/indexing.js";
import { isInMacro } from "../clang/parse.js";
import type { UnitFile } from "./unit-files.js";
import type { UnitScan, Use } from "./unit-scan.js";

const TEMPLATED_USR = /@(?:FT@|VT>|VP>|[SU][TP]>)/;
const BODY_MATTERS = /\b(?:constexpr|consteval|auto)\b/;

/** In order, the function bodies of a file on which the meaning of no code outside them can depend. */
export function closedBodies(scan: UnitScan, file: UnitFile): Stretch[] {
  const bodies = declarationsIn(scan, file).flatMap(([{ entity, roles, offset }, cursor]): Stretch[] => {
    if (!(roles & SymbolRole.Definition) || !isFunction(entity.kind) || entity.local) return [];
    const [start, end] = cursor.extent;
    const body = isInMacro(end) ? undefined : bodyEndingAt(file.source, scan.files.placeOf(end)?.offset);
    if (!body || body.start < offset) return [];
    if (!scan.origin.isCpp) return [body];
    // The compiler prints a deduced type in place of `auto`, and the text may have `constexpr` in a macro.
    const head = file.source.bytes.slice(scan.files.placeOf(start)?.offset ?? offset, body.start);
    const printed = cursor.print({ initializers: false, attributes: false });
    return TEMPLATED_USR.test(entity.usr) || BODY_MATTERS.test(`${head} ${printed}`) ? [] : [body];
  });
  return bodies.sort((a, b) => a.start - b.start);
}

/** There, a name gets its meanings from the instantiations that other code asks for. */
export function isInTemplate(scan: UnitScan, file: UnitFile, offset: number): boolean {
  return declarationsIn(scan, file).some(([{ entity }, cursor]) => {
    if (!TEMPLATED_USR.test(entity.usr) && !entity.cursor.template) return false;
    const [start, end] = cursor.extent.map((location) => scan.files.placeOf(location)?.offset);
    return offset >= (start ?? 0) && offset <= (end ?? Infinity);
  });
}

/** Whether the word at `offset`, or a macro that is expanded there, calls an instantiation. */
export function callsTemplateAt(scan: UnitScan, file: UnitFile, offset: number): boolean {
  return scan
    .of(file)
    .uses.some(
      (use) =>
        use.file === file &&
        use.roles & SymbolRole.Call &&
        use.entity.usr.includes(">") &&
        touchesToken(file, use.offset, offset),
    );
}

export function touchesToken({ source: { tokens } }: UnitFile, start: number, offset: number): boolean {
  return start <= offset && offset <= tokens.end(tokens.indexFrom(start));
}

function declarationsIn(scan: UnitScan, file: UnitFile): [Use, Cursor][] {
  return scan
    .of(file)
    .uses.filter((use) => use.roles & SymbolRole.Declaration && use.file === file && use.cursors)
    .map((use) => [use, use.cursors![0]!]);
}

/** Undefined if it holds a directive or an `extern` declaration, which reach beyond it. */
function bodyEndingAt(source: SourceText, end: number | undefined): Stretch | undefined {
  const { tokens, bytes } = source;
  if (end === undefined || bytes[end - 1] !== "}") return undefined;
  for (let token = tokens.indexFrom(end - 1), depth = 0; token >= 0; token--) {
    const kind = tokens.kind(token);
    if (kind === TokenKind.DirectiveEnd) break;
    if (kind !== TokenKind.Punctuation) continue;
    const start = tokens.start(token);
    depth += bytes[start] === "}" ? 1 : bytes[start] === "{" ? -1 : 0;
    if (depth === 0)
      return /\b(?:extern|_Pragma)\b/.test(bytes.slice(start, end)) ? undefined : { start, end };
  }
  return undefined;
}
