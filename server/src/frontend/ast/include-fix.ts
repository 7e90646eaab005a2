import type { Fix } from "../../base/diagnostic.js";
import { TokenKind } from "../../syntax/lexer.js";
import type { SourceText } from "../../syntax/source-text.js";

/** Adds an `#include` of `header`, which comes with its brackets. */
export function includeFix(source: SourceText, header: string): Fix {
  const { bytes } = source;
  const start = { line: lineForInclude(source), character: 0 };
  const text = `#include ${header}${/\r?\n/.exec(bytes)?.[0] ?? "\n"}`;
  return { title: `Include ${header}`, edits: [{ range: { start, end: start }, text }], isCertain: false };
}

/** Behind the leading includes and defines, which may configure the header, but in no `#if` that ends among them. */
function lineForInclude(source: SourceText): number {
  const { tokens, lines } = source;
  const lineAt = (offset: number): number => lines.position(offset).line;
  const ends: (number | undefined)[] = [undefined];
  let token = tokens.next(-1);
  // The comment that touches the first code is its documentation.
  let first = token;
  while (first > 0 && lineAt(tokens.end(first - 1)) + 1 >= lineAt(tokens.start(first))) first--;
  for (let hasIncluded = false; tokens.kind(token) === TokenKind.DirectiveStart; token = tokens.next(token)) {
    const name = source.wordAfter(token);
    token = source.directiveEnd(token);
    if (name.startsWith("if")) ends.push(undefined);
    else if (name === "endif" && ends.length > 1) ends.pop();
    else if (name === "include" || (name === "define" && !hasIncluded))
      ends[ends.length - 1] = tokens.end(token);
    hasIncluded ||= name === "include";
  }
  const end = ends.findLast((offset) => offset !== undefined);
  return end === undefined ? lineAt(tokens.start(first)) : lineAt(end) + 1;
}
