import { TokenKind } from "../../syntax/lexer.js";
import type { SourceText } from "../../syntax/source-text.js";
import type { Name } from "./facts-builder.js";
import type { Place } from "./unit-files.js";

/** The tokens at a place if they spell `name`: an identifier, `~Shape`, `operator+=`, or the `+=` that calls it. */
export function spelledAt({ file, offset }: Place, name: string): Name | undefined {
  const first = file.source.tokens.indexFrom(offset);
  const last = lastTokenOf(file.source, first, name);
  return last === undefined ? undefined : { file, first, last };
}

function lastTokenOf(source: SourceText, first: number, name: string): number | undefined {
  const word = source.word(first);
  if (word === name) return word ? first : undefined;
  if (name.startsWith("~")) return word === "~" ? source.tokens.next(first) : undefined;
  // An Objective-C selector is named by its first piece.
  if (!/^operator\b/.test(name)) return name.startsWith(`${word}:`) ? first : undefined;
  if (word === "operator") return endOfOperatorName(source, first);
  const kind = source.tokens.kind(first);
  if (name.startsWith('operator""')) return kind === TokenKind.Literal ? first : undefined;
  const isConversion = name.startsWith("operator ");
  // The operators of a range-for's iterator stand at its colon.
  return kind === TokenKind.Punctuation && !isConversion && word !== ":" ? first : undefined;
}

function endOfOperatorName(source: SourceText, keyword: number): number {
  const { tokens } = source;
  let last = tokens.next(keyword);
  const symbol = tokens.spelling(last);
  if (symbol === "(" || symbol === "[") return tokens.next(last);
  if (tokens.kind(last) === TokenKind.Punctuation && symbol !== "::") return last;
  while (!["(", ";", ",", ")", ""].includes(source.wordAfter(last))) last = tokens.next(last);
  return last;
}

export function isAssigned(source: SourceText, token: number): boolean {
  return /^(?:[-+*/%&|^]|<<|>>)?=$|^\+\+$|^--$/.test(source.wordAfter(token));
}

/** For an array or struct that is not read as a whole, what `a[1].x = 2` or `&a.x` does to it. */
export function accessToPart(source: SourceText, first: number): "write" | "address" | undefined {
  const { tokens } = source;
  let last = first;
  while (source.wordAfter(last) === "[") last = source.closing(tokens.next(last)) ?? tokens.count;
  while (source.wordAfter(last) === ".") last = tokens.next(tokens.next(last));
  if (isAssigned(source, last)) return "write";
  if (/^(?:->|[[(])$/.test(source.wordAfter(last))) return undefined;
  const before = source.wordBefore(first);
  if (before === "++" || before === "--") return "write";
  return before === "&" && /^(?:[(,={]|return)$/.test(source.wordBefore(tokens.previous(first)))
    ? "address"
    : undefined;
}

/** Whether the name that ends at `last` is called as in `(*p->name)(…)` or `name[i](…)`, which libclang takes for a read. */
export function isCalledIndirectly(source: SourceText, last: number): boolean {
  const { tokens } = source;
  const markAt = (token: number): string | undefined => source.bytes[tokens.start(token)];
  let after = tokens.next(last);
  while (markAt(after) === "[") after = tokens.next(source.closing(after) ?? tokens.count);
  if (markAt(after) === "(") return after !== tokens.next(last);
  if (markAt(after) !== ")" || markAt(tokens.next(after)) !== "(") return false;
  const opening = source.brackets.opening(after) ?? 0;
  return source.wordAfter(opening) === "*" && !/^(?:if|while)$/.test(source.wordBefore(opening));
}
