import { sortedBy } from "../base/collections.js";
import type { Position, Range } from "../base/position.js";
import { TokenKind } from "../syntax/lexer.js";
import { endOfParameters } from "../syntax/macro-directives.js";
import { isBracketed, narrow, piecesOf, statementsOf, type Piece } from "../syntax/phrases.js";
import { SourceText } from "../syntax/source-text.js";

/** From one byte offset to another. */
type Span = [number, number];

/** Nobody widens a selection so often, and generated code can nest without end. */
const MAX_STEPS = 200;
const MAX_PIECES_READ = 200_000;

/** Ever larger ranges around a position, each inside the next. It needs no parse, and holds in macros and inactive code too. */
export function selections(text: string, position: Position): Range[] {
  const source = SourceText.fromText(text);
  const { tokens, lines, bytes } = source;
  const offset = lines.offset(position);
  const token = tokenAt(source, offset);
  const all: Span[] = [
    ...inToken(source, token, offset),
    ...inCode(source, token),
    ...inConditionals(source),
    [0, bytes.length],
  ];
  if (token < tokens.count) all.push([tokens.start(token), tokens.end(token)]);
  const chain: Span[] = [];
  for (const span of sortedBy(all, ([start, end]) => [end - start])) {
    const [start, end] = chain.at(-1) ?? [offset, offset];
    if (span[0] <= start && end <= span[1] && span[1] - span[0] > end - start) chain.push(span);
  }
  if (chain.length === 0) chain.push([offset, offset]);
  return chain.map(([start, end]) => lines.range(start, end));
}

/** Between two tokens, a word beats a mark. In space, it is the next token. */
function tokenAt(source: SourceText, offset: number): number {
  const { tokens } = source;
  const right = tokens.indexFrom(offset);
  const left = tokens.kind(right - 1) === TokenKind.DirectiveEnd ? right - 2 : right - 1;
  if (left < 0 || tokens.end(left) !== offset) return right;
  const isRightTouched = right < tokens.count && tokens.start(right) === offset;
  const isWord = (token: number): boolean => tokens.kind(token) !== TokenKind.Punctuation;
  return isRightTouched && (isWord(right) || !isWord(left)) ? right : left;
}

/** The word in a comment or string, and the string without its quotes. */
function inToken({ tokens }: SourceText, token: number, offset: number): Span[] {
  const start = tokens.start(token);
  const written = token < tokens.count ? tokens.text.slice(start, tokens.end(token)) : "";
  const isQuoted = /^\w*".*"$|^<.+>$/s.test(written) && tokens.kind(token) !== TokenKind.Punctuation;
  if (!isQuoted && tokens.kind(token) !== TokenKind.Comment) return [];
  const spans = Array.from(written.matchAll(/[\w\x80-\xFF]+/g), ({ 0: word, index }): Span => [
    start + index,
    start + index + word.length,
  ]).filter(([from, to]) => from <= offset && offset <= to);
  return isQuoted ? [...spans, [start + written.search(/["<]/) + 1, tokens.end(token) - 1]] : spans;
}

function inCode(source: SourceText, token: number): Span[] {
  const { tokens } = source;
  const spans = descend(source, 0, tokens.count - 1, token);
  const directive = source.brackets.directiveAt(token);
  if (!directive) return spans;
  const { name, first, last } = directive;
  const body = name === "define" ? (endOfParameters(source, first + 2) ?? first + 2) + 1 : first + 2;
  const inner =
    token < body ? descend(source, first + 2, body - 1, token) : descend(source, body, last - 1, token);
  return [...spans, [tokens.start(first), tokens.end(last - 1)], ...inner];
}

/** The statements, expressions and brackets that hold `token`, from the outside in. */
function descend(source: SourceText, first: number, last: number, token: number): Span[] {
  const { tokens } = source;
  const spans: Span[] = [];
  const add = (pieces: Piece[]): unknown =>
    spans.push([tokens.start(pieces[0]!.first), tokens.end(pieces.at(-1)!.last)]);
  for (let isBlock = true; spans.length < MAX_STEPS;) {
    const pieces = piecesOf(source, first, last);
    if (pieces.length > 0) add(pieces);
    const target = pieces.find((piece) => piece.first <= token && token <= piece.last);
    if (!target) break;
    let part = isBlock ? statementsOf(pieces).find((statement) => statement.includes(target)) : pieces;
    const most = Math.min(MAX_STEPS, 2 + MAX_PIECES_READ / (part?.length ?? 1));
    for (let steps = 0; part && steps < most; part = narrow(source, part, target), steps++) add(part);
    add([target]);
    if (!isBracketed(target)) break;
    [first, last, isBlock] = [target.first + 1, target.last - 1, target.word === "{"];
  }
  return spans;
}

function inConditionals({ brackets, tokens }: SourceText): Span[] {
  return brackets.conditionals.map((directives) => [
    tokens.start(directives[0]!.first),
    tokens.end(directives.at(-1)!.last - 1),
  ]);
}
