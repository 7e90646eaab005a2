import { groupBy, sortedBy } from "../base/collections.js";
import { isFunction, isRecord, qualifiedName, type EntityKind } from "../base/entity.js";
import { literalPattern } from "../base/patterns.js";
import {
  comparePositions,
  encloses,
  enclosingAmong,
  positionKey,
  spanning,
  type Range,
} from "../base/position.js";
import type { Snapshot } from "../index/snapshot.js";
import { TokenKind } from "../syntax/lexer.js";
import type { SourceText } from "../syntax/source-text.js";
import { inactiveDefinitions } from "./inactive-outline.js";
import { ownRowOf } from "./own-facts.js";
import { detailOf, shortened } from "./signatures.js";
import { symbolsIn, type CodeSymbol } from "./symbols.js";

export interface OutlineItem {
  /** Qualified as far as the items around it do not tell its scope. */
  name: string;
  /** An `expansion` is a use of a macro that declares something, and a `mark` is a `#pragma mark`. */
  kind: EntityKind | "expansion" | "mark";
  detail?: string;
  range: Range;
  extent: Range;
  children: OutlineItem[];
  symbol?: CodeSymbol;
}

const MAX_LABEL_TOKENS = 100;

/** What a file declares, nested as it is written. */
export function outline(snapshot: Snapshot, path: string, inactiveCode: boolean): OutlineItem[] {
  const row = ownRowOf(snapshot, path);
  if (!row) return [];
  const source = snapshot.sourceOf(path);
  const symbols = symbolsIn(snapshot, row);
  const expanded = groupBy(
    symbols.filter(({ isExpanded }) => isExpanded),
    ({ range }) => positionKey(range.start),
  );
  const items = [
    ...symbols
      .filter(({ isExpanded }) => !isExpanded)
      .map((symbol) => toItem(withTemplateHead(source, symbol))),
    ...[...expanded.values()].map((made) => expansionOf(source, made)),
    ...unnamedNamespaces(source, row.store.details(row.id).outline.inactive),
    ...marks(source),
    ...(inactiveCode
      ? inactiveDefinitions(
          source,
          snapshot.occurrencesIn(path, (other) => other === row),
        )
      : []),
  ];
  return tidy(nest(items), "");
}

function toItem(symbol: CodeSymbol): OutlineItem {
  const { name, kind, range, extent } = symbol;
  return { name, kind, detail: detailOf(symbol), range, extent, children: [], symbol };
}

/** libclang's extent of a template starts behind `template <…>`. */
export function withTemplateHead(source: SourceText, symbol: CodeSymbol): CodeSymbol {
  if (!/^template ?</.test(symbol.signature)) return symbol;
  const start = source.tokenAt(symbol.extent.start);
  let first = start;
  for (let token = start - 1; token >= 0 && !/^[;{}]$/.test(source.word(token)); token--) {
    if (source.tokens.kind(token) === TokenKind.DirectiveEnd) break;
    if (source.word(token) === "template") first = token;
  }
  return first < start ? { ...symbol, extent: spanning(source.rangeOf(first), symbol.extent) } : symbol;
}

/** `TEST(Stack, Pops) {…}` is known by its arguments, and not by the names that it makes of them. */
function expansionOf(source: SourceText, made: CodeSymbol[]): OutlineItem {
  const { range } = made[0]!;
  const { tokens } = source;
  const name = source.tokenAt(range.start);
  const closing = (after: number, mark: string): number =>
    (source.wordAfter(after) === mark ? source.closing(tokens.next(after)) : undefined) ?? after;
  const call = closing(name, "(");
  const hasBody = made.some(({ kind, isDefinition }) => isFunction(kind) && isDefinition);
  const written = source.rangeOf(name, hasBody ? closing(call, "{") : call);
  const extent = made.map((symbol) => symbol.extent).reduce(spanning, written);
  const ids = new Set(made.map(({ id }) => id));
  const outermost = made.filter(({ parent }) => parent === undefined || !ids.has(parent));
  const best = [...groupBy(outermost, ({ id }) => id).values()].map(
    (same) => same.find(({ isDefinition }) => isDefinition) ?? same[0]!,
  );
  const label = source.code(name, Math.min(call, name + MAX_LABEL_TOKENS)) || made[0]!.name;
  return {
    name: shortened(label),
    kind: "expansion",
    range,
    extent,
    children: sortedBy(best, (symbol) => [symbol.name]).map(toItem),
  };
}

function unnamedNamespaces(source: SourceText, inactive: Range[]): OutlineItem[] {
  const skippedAround = enclosingAmong(inactive, (range) => range);
  return source.brackets.pairs.flatMap(([opening, closing]) => {
    const keyword = source.tokens.previous(opening);
    if (source.word(keyword) !== "namespace" || source.word(opening) !== "{") return [];
    const range = source.rangeOf(keyword);
    if (skippedAround(range).next().value) return [];
    return { name: "", kind: "namespace", range, extent: source.rangeOf(keyword, closing), children: [] };
  });
}

function marks(source: SourceText): OutlineItem[] {
  return source.brackets.directives.flatMap(({ name, first, last }) => {
    const title = name === "pragma" && /^mark\b[- ]*(.+)/.exec(source.code(first + 2, last - 1))?.[1];
    if (!title || title === "-") return [];
    const range = source.rangeOf(first, last - 1);
    return { name: title, kind: "mark", range, extent: range, children: [] };
  });
}

function nest(items: OutlineItem[]): OutlineItem[] {
  const top: OutlineItem[] = [];
  const around: OutlineItem[] = [];
  const inOrder = sortedBy(items, ({ extent: { start, end }, range }) => [
    start.line,
    start.character,
    -end.line,
    -end.character,
    range.start.line,
    range.start.character,
  ]);
  for (const item of inOrder) {
    while (around.length > 0 && comparePositions(around.at(-1)!.extent.end, item.extent.start) <= 0)
      around.pop();
    const outer = around.findLast((one) => encloses(one.extent, item.extent) && canHold(one, item));
    if (outer && isFriend(outer, item)) continue;
    (outer?.children ?? top).push(item);
    if (
      item.kind === "expansion" ||
      item.kind === "namespace" ||
      isTag(item) ||
      isFunction(item.kind as EntityKind)
    )
      around.push(item);
  }
  return top;
}

/** In `int a, b;` and `struct s {…} v;` the extent of one holds the other, which is no member for that. */
function canHold(outer: OutlineItem, inner: OutlineItem): boolean {
  const { kind } = outer;
  if (kind === "expansion") return true;
  const isBehindName = comparePositions(outer.range.start, inner.range.start) < 0;
  return (
    isBehindName &&
    (kind === "namespace" || isTag(outer) || (isFunction(kind as EntityKind) && inner.kind === "macro"))
  );
}

/** A class that merely names something from outside. */
function isFriend(outer: OutlineItem, { symbol }: OutlineItem): boolean {
  const mayBeFriend = symbol?.isDefinition === false && (isFunction(symbol.kind) || isRecord(symbol.kind));
  return mayBeFriend && isTag(outer) && symbol.parent !== outer.symbol?.id;
}

/** Gives the items their final names. `scope` is what those around them tell. */
function tidy(items: OutlineItem[], scope: string): OutlineItem[] {
  const joined = sortedBy(withAliasesJoined(items), ({ range: { start } }) => [start.line, start.character]);
  return joined.map((item) => {
    const { symbol, kind } = item;
    const inner = symbol && !isFunction(symbol.kind) ? qualifiedName(symbol).replace(/::$/, "") : scope;
    const name = !item.name ? `(anonymous ${kind})` : symbol ? nameIn(scope, symbol) : item.name;
    return { ...item, name, children: tidy(item.children, inner) };
  });
}

function nameIn(outer: string, symbol: CodeSymbol): string {
  const { scope, kind } = symbol;
  const name = symbol.name + specialisedFor(symbol);
  const isApart = isFunction(kind) || isRecord(kind) || kind === "enum" || kind === "variable";
  if (!isApart || `${outer}::`.startsWith(`${scope}::`)) return name;
  return qualifiedName({
    name,
    scope: scope.startsWith(`${outer}::`) ? scope.slice(outer.length + 2) : scope,
  });
}

/** The `<int>` of a class that specialises a template. */
function specialisedFor({ name, kind, signature }: CodeSymbol): string {
  if (!isRecord(kind) || !name || !signature.startsWith("template")) return "";
  const pattern = String.raw`^template.*?\b(?:struct|class|union) ${literalPattern(name)}(<.*?>)(?: final)?(?: : |$)`;
  return shortened(new RegExp(pattern, "s").exec(signature)?.[1] ?? "");
}

/** `typedef struct {…} point;` is one thing to a reader. */
function withAliasesJoined(items: OutlineItem[]): OutlineItem[] {
  const joined: OutlineItem[] = [];
  for (const item of items) {
    const at = joined.length - 1;
    const alias = joined[at];
    const isJoined =
      alias?.kind === "typedef" &&
      isTag(item) &&
      encloses(alias.extent, item.extent) &&
      (item.name === "" || item.name === alias.name);
    if (isJoined)
      joined[at] = {
        ...item,
        name: alias.name,
        range: alias.range,
        extent: alias.extent,
        symbol: alias.symbol,
      };
    else joined.push(item);
  }
  return joined;
}

function isTag({ kind }: OutlineItem): boolean {
  return kind === "enum" || isRecord(kind as EntityKind);
}
