import { splitLines } from "../../base/position.js";

/** Longer comments are cut, which bounds all work on them. */
const MAX_COMMENT_LENGTH = 20_000;
export const TAB_WIDTH = 8;
const COMMENT = /\/\*[^]*?(?:\*\/|$)|\/\/(?:[^\r\n]*\\(?:\r\n?|\n))*[^\r\n]*/g;
const RULE = /^\s*(?:[-=*/#_+~] ?){4,}\s*$/;
const TILDE_FENCE = /^\s*~{3,}\s*$/;

/** A comment's text without its markers, margin of stars and common indentation. */
export function commentLines(raw: string): string[] {
  const lines: string[] = [];
  for (const [comment] of raw.slice(0, MAX_COMMENT_LENGTH).matchAll(COMMENT)) {
    if (comment.startsWith("/*")) lines.push(...blockLines(comment));
    else lines.push(...splitLines(comment.replace(/^\/\/(?:\/?!<?|\/<|\/+|<(?=\s))?/, "")).map(expandTabs));
  }
  return trimBlankLines(dedent(lines.map((line) => line.trimEnd())));
}

function blockLines(comment: string): string[] {
  const inner = comment.slice(2, comment.length >= 4 && comment.endsWith("*/") ? -2 : undefined);
  const [first = "", ...rest] = splitLines(inner.replace(/(?<!\*)\*+$/, ""));
  const isInMacro = rest.length > 0 && [first, ...rest.slice(0, -1)].every((line) => line.endsWith("\\"));
  const opening = first
    .slice(0, isInMacro ? -1 : undefined)
    .replace(/^(?:\*+<?|!<?|<(?=\s))/, "")
    .trim();
  const written = rest.filter((line) => line.trim() !== "");
  const starred = written.filter((line) => line.trimStart().startsWith("*"));
  const hasMargin = starred.length > written.length / 2;
  const isBoxed = hasMargin && starred.filter((line) => line.endsWith(" *")).length > starred.length / 2;
  const body = rest.map((line) => {
    let text = isInMacro ? line.replace(/\\$/, "") : line;
    if (hasMargin) text = text.replace(/^\s*\*(?:\*+(?=\s|$))?/, "");
    if (isBoxed) text = text.replace(/ \*$/, "");
    return expandTabs(text).trimEnd();
  });
  return [opening, ...dedent(body)];
}

function expandTabs(line: string): string {
  if (!line.includes("\t")) return line;
  return line
    .split("\t")
    .reduce((left, right) => left + " ".repeat(TAB_WIDTH - (left.length % TAB_WIDTH)) + right);
}

/** A row of dashes, stars or the like. */
export function isRule(line: string): boolean {
  return RULE.test(line) && !TILDE_FENCE.test(line);
}

export function indentOf(line: string): number {
  return line.length - line.trimStart().length;
}

export function dedent(lines: readonly string[]): string[] {
  let common = Infinity;
  for (const line of lines) if (line && !isRule(line)) common = Math.min(common, indentOf(line));
  return lines.map((line) => line.slice(Math.min(common, indentOf(line))));
}

export function trimBlankLines(lines: readonly string[]): string[] {
  return lines.slice(Math.max(0, lines.findIndex(Boolean)), lines.findLastIndex(Boolean) + 1);
}
