import { TokenKind, type Tokens } from "../lexer.js";
import { TAB_WIDTH } from "./text.js";

/** The tokens from `first` to `last`, both included. */
export interface Span {
  first: number;
  last: number;
}

/** Bounds every walk over tokens, so that a declaration costs the same in a file of any size. */
export const MAX_WALK = 400;

const TRAILING_OPENING = /^\/(?:\*[*!]|\/[/!]?)</;

export function isComment(tokens: Tokens, index: number): boolean {
  return tokens.kind(index) === TokenKind.Comment;
}

export function textOf(tokens: Tokens, { first, last }: Span): string {
  return tokens.text.slice(tokens.start(first), tokens.end(last));
}

/** 0 on the line of the token before, 1 on the next line, 2 after a blank line. */
export function breaksBefore(tokens: Tokens, index: number): number {
  if (index <= 0 || index >= tokens.count) return 2;
  const { text } = tokens;
  let breaks = 0;
  for (let at = tokens.end(index - 1), end = tokens.start(index); at < end && breaks < 2; at++) {
    if (text[at] === "\n" || (text[at] === "\r" && text[at + 1] !== "\n")) breaks++;
  }
  return breaks;
}

/** The first token on the line of token `index`. */
export function lineStart(tokens: Tokens, index: number): number {
  const limit = index - MAX_WALK;
  while (index > limit && breaksBefore(tokens, index) === 0) index--;
  return index;
}

/** Whether a comment opens with `///<` or one of its kin. */
export function pointsBack(tokens: Tokens, index: number): boolean {
  return TRAILING_OPENING.test(openingOf(tokens, index));
}

function openingOf(tokens: Tokens, index: number): string {
  return tokens.text.slice(tokens.start(index), tokens.start(index) + 4);
}

/** The comment at `first`, which follows code, with the lines that continue it. */
export function trailingRun(tokens: Tokens, first: number): Span {
  let last = first;
  while (last - first < MAX_WALK) {
    const next = tokens.kind(last + 1) === TokenKind.DirectiveEnd ? last + 2 : last + 1;
    if (!isComment(tokens, next) || breaksBefore(tokens, next) > 1) break;
    const continues =
      breaksBefore(tokens, next) === 0 || pointsBack(tokens, next) || hangsUnder(tokens, next, first);
    if (!continues) break;
    last = next;
  }
  return { first, last };
}

/** Aligned with the trailing comment `first` or pushed far right, and not aligned with the next code. */
function hangsUnder(tokens: Tokens, comment: number, first: number): boolean {
  const start = lineStart(tokens, first);
  if (tokens.kind(start) === TokenKind.DirectiveStart && tokens.spelling(start + 1) !== "define")
    return false;
  const column = columnOf(tokens, comment);
  if (column < columnOf(tokens, first) && column <= columnOf(tokens, start) + TAB_WIDTH) return false;
  let code = comment;
  while (isComment(tokens, code) && code - comment < MAX_WALK) code++;
  return isComment(tokens, code) || column !== columnOf(tokens, code);
}

function columnOf(tokens: Tokens, index: number): number {
  const { text } = tokens;
  const start = tokens.start(index);
  let at = start;
  while (at > 0 && start - at < MAX_WALK && text[at - 1] !== "\n" && text[at - 1] !== "\r") at--;
  let column = 0;
  for (; at < start; at++) column += text[at] === "\t" ? TAB_WIDTH - (column % TAB_WIDTH) : 1;
  return column;
}

/** The comments directly before token `index` that do not belong to earlier code, nearest first. */
export function commentsBefore(tokens: Tokens, index: number): Span[] {
  if (!isComment(tokens, index - 1)) return [];
  let first = tokens.previous(index) + 1;
  const lineEnd = tokens.kind(first - 1) === TokenKind.DirectiveEnd ? first - 2 : first;
  if (isComment(tokens, lineEnd) && breaksBefore(tokens, lineEnd) === 0) {
    const sharesLine = lineStart(tokens, index) <= lineEnd && !pointsBack(tokens, lineEnd);
    if (!sharesLine) first = Math.max(first, trailingRun(tokens, lineEnd).last + 1);
  }
  const spans: Span[] = [];
  for (let last = index - 1; last >= first;) {
    let start = last;
    while (start > first && joinsPrevious(tokens, start)) start--;
    if (!pointsBack(tokens, start)) spans.push({ first: start, last });
    last = start - 1;
  }
  return spans;
}

/** One-line comments of one style on adjacent lines are one comment. */
export function joinsPrevious(tokens: Tokens, index: number): boolean {
  if (breaksBefore(tokens, index) !== 1) return false;
  const style = styleOf(tokens, index);
  return style !== undefined && style === styleOf(tokens, index - 1);
}

function styleOf(tokens: Tokens, index: number): string | undefined {
  const opening = openingOf(tokens, index);
  if (opening.startsWith("//")) return /^\/\/[/!](?!\/)/.test(opening) ? "///" : "//";
  if (/^\/\*[*!](?!\*)/.test(opening)) return undefined;
  return /[\r\n]/.test(textOf(tokens, { first: index, last: index })) ? undefined : "/*";
}
