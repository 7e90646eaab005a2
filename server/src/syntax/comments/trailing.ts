import { BracketTree } from "../brackets.js";
import { TokenKind, type Tokens } from "../lexer.js";
import {
  breaksBefore,
  isComment,
  lineStart,
  MAX_WALK,
  pointsBack,
  trailingRun,
  type Span,
} from "./layout.js";

/** How many attributes and further declarators may lie between a declaration and its comment. */
const MAX_STEPS = 24;

/**
 * The comment that ends the line of a declaration whose last token is `last`. With `sharesLine`,
 * further declarators may come first, as in `int x, y; // position`.
 */
export function commentBehind(tokens: Tokens, last: number, sharesLine: boolean): Span | undefined {
  let isClosed = false;
  let isPastComma = false;
  for (let at = last + 1, steps = 0; steps < MAX_STEPS && breaksBefore(tokens, at) === 0; at++, steps++) {
    if (isComment(tokens, at)) {
      if (isPastComma && !isClosed && !(at === last + 2 && endsLine(tokens, at))) return undefined;
      return isClosed && !endsLine(tokens, at) ? undefined : trailingRun(tokens, at);
    }
    const spelling = tokens.spelling(at);
    if (spelling === ";" || spelling === "{" || (spelling === "," && !sharesLine)) isClosed = true;
    else if (isClosed || spelling === ")" || spelling === "}" || spelling === ":") break;
    else if (spelling === ",") isPastComma = true;
    else if (spelling === "(") at = BracketTree.of(tokens).closing(at) ?? tokens.count;
  }
  return undefined;
}

/** The comment behind a parameter or template parameter, before or after its comma. */
export function commentBehindParameter(tokens: Tokens, { first, last }: Span): Span | undefined {
  const spelling = tokens.spelling(last + 1);
  if (spelling !== ")" && spelling !== ">") return commentBehind(tokens, last, false);
  return followsCommentedParameter(tokens, first) ? commentBehind(tokens, last + 1, false) : undefined;
}

/** In a list with a comment on each line, the one behind the closing bracket is the last parameter's. */
export function followsCommentedParameter(tokens: Tokens, index: number): boolean {
  const start = lineStart(tokens, index);
  const comma = tokens.previous(start);
  return comma + 1 < start && tokens.spelling(comma) === "," && breaksBefore(tokens, comma + 1) === 0;
}

/** The comment behind the brace that opens a body on the line of its name. */
export function commentBehindBrace(tokens: Tokens, name: number, last: number): Span | undefined {
  for (let at = name + 1; at < last && at - name < MAX_WALK && breaksBefore(tokens, at) === 0; at++) {
    if (!isComment(tokens, at) || tokens.spelling(at - 1) !== "{") continue;
    return endsLine(tokens, at) ? trailingRun(tokens, at) : undefined;
  }
  return undefined;
}

/** The comment behind a one-line macro, or on the first line of a longer one. */
export function commentBehindMacro(tokens: Tokens, name: number, last: number): Span | undefined {
  const isFunctionLike = tokens.spelling(name + 1) === "(" && tokens.start(name + 1) === tokens.end(name);
  const head = isFunctionLike ? (BracketTree.of(tokens).closing(name + 1) ?? name) : name;
  if (isComment(tokens, last + 1)) return trailingRun(tokens, last + 1);
  const isOnFirstLine = isComment(tokens, head + 1) && breaksBefore(tokens, head + 1) === 0;
  return isOnFirstLine ? { first: head + 1, last: head + 1 } : undefined;
}

/** A comment with code behind it introduces that code, unless it points back. */
function endsLine(tokens: Tokens, comment: number): boolean {
  if (pointsBack(tokens, comment)) return true;
  const next = tokens.next(comment);
  return tokens.kind(next) === TokenKind.DirectiveEnd || lineStart(tokens, next) > comment;
}
