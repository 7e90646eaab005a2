import { sortedBy, uniqueBy } from "../base/collections.js";
import { decodeBytes } from "../base/encoding.js";
import { locationKey, type Range } from "../base/position.js";
import type { Snapshot } from "../index/snapshot.js";
import { Rank, rankComment } from "../syntax/comments/rank.js";
import { TokenKind } from "../syntax/lexer.js";
import type { SourceText } from "../syntax/source-text.js";
import { symbolsAt, twinOf } from "./subject-symbols.js";
import { meansSameType } from "./namesakes.js";
import { withTemplateHead } from "./outline.js";
import { symbolsOf, type CodeSymbol } from "./symbols.js";
import type { Subject } from "./targets.js";

export interface DefinitionText {
  symbol: CodeSymbol;
  /** Of `code`. */
  extent: Range;
  /** As written, with `\n` for every line end. */
  code: string;
  /** The best comment of its declarations, as in a header, and then the definition's own. */
  comments: string[];
}

const MAX_DECLARATIONS = 40;

/** The code of each definition of the subject, or else of a declaration. */
export function definitionTexts(snapshot: Snapshot, subject: Subject): DefinitionText[] {
  const symbols = symbolsAt(snapshot, subject).flatMap((symbol) => {
    const type = symbol.kind === "typedef" ? twinOf(snapshot, symbol.id) : undefined;
    return [
      symbol,
      ...(type === undefined ? [] : symbolsOf(snapshot, type).filter((one) => one.isDefinition)),
    ];
  });
  const texts = symbols.map((symbol) => textOf(snapshot, symbol));
  // `typedef struct node {…} node;` is one text, and the alias has all of it.
  const longestFirst = sortedBy(texts, ({ code }) => [-code.length]);
  const kept = new Set(
    uniqueBy(longestFirst, ({ symbol: { path }, extent }) => locationKey({ path, range: extent })),
  );
  return texts.filter((text) => kept.has(text));
}

function textOf(snapshot: Snapshot, symbol: CodeSymbol): DefinitionText {
  const source = snapshot.sourceOf(symbol.path);
  const { tokens, bytes, lines } = source;
  const [first, last] = tokensOf(source, withTemplateHead(source, symbol));
  const lineStart = lines.offset({ line: source.firstLineOf(first), character: 0 });
  const indent = /^[ \t]*$/.exec(bytes.slice(lineStart, tokens.start(first)))?.[0] ?? "";
  const plain = (text: string): string => indent + text.replace(/\r\n?/g, "\n");
  const code = plain(decodeBytes(bytes.slice(tokens.start(first), tokens.end(last))));
  const comments = commentsOf(snapshot, symbol).map(plain);
  return {
    symbol,
    extent: source.rangeOf(first, last),
    code,
    comments: comments.filter((comment) => !code.includes(comment.trim())),
  };
}

/** libclang's extent lacks `#define`, the semicolon, and leading attributes and macros that expand to nothing. */
function tokensOf(
  source: SourceText,
  { kind, extent, range, isExpanded }: CodeSymbol,
): [first: number, last: number] {
  const { tokens, brackets } = source;
  const directive = kind === "macro" ? brackets.directiveAt(source.tokenAt(range.start)) : undefined;
  if (directive) return [directive.first, directive.last - 1];
  let first = source.tokenAt(extent.start);
  let last = Math.max(first, tokens.indexFrom(source.lines.offset(extent.end) - 1));
  if (isExpanded) last = Math.max(last, source.callEnd(source.tokenAt(range.start)) ?? last);
  if (kind === "parameter" || kind === "template-parameter" || kind === "enumerator") return [first, last];
  for (let before; (before = prefixBefore(source, first)) !== undefined;) first = before;
  return [first, source.wordAfter(last) === ";" ? tokens.next(last) : last];
}

/** The start of an attribute before `token`, or of a word on its line. */
function prefixBefore(source: SourceText, token: number): number | undefined {
  const { tokens } = source;
  const before = token - 1;
  if (before < 0) return undefined;
  const isWord = source.isIdentifier(before) || tokens.kind(before) === TokenKind.Literal;
  if (isWord) return source.firstLineOf(before) === source.firstLineOf(token) ? before : undefined;
  if (source.word(before) !== "]" || source.word(before - 1) !== "]") return undefined;
  return source.brackets.pairs.find(([, closing]) => closing === before)?.[0];
}

function commentsOf(snapshot: Snapshot, symbol: CodeSymbol): string[] {
  const isOurs = meansSameType(snapshot, symbol);
  const own: string[] = [];
  const others: string[] = [];
  let seen = 0;
  for (const declaration of snapshot.declarationsOf(symbol.id)) {
    const { comment, isDefinition, path } = declaration;
    if (comment !== undefined && locationKey(declaration) === locationKey(symbol)) own.push(comment);
    else if (comment !== undefined && !isDefinition && isOurs(path) && rankComment(comment) >= Rank.Plain)
      others.push(comment);
    if (++seen >= MAX_DECLARATIONS && (own.length > 0 || symbol.kind === "namespace")) break;
  }
  const [best] = sortedBy(others, (comment) => [-rankComment(comment)]);
  return [...new Set([best, own[0]])].filter((comment) => comment !== undefined);
}
