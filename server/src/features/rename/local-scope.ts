import type { Declaration } from "../../base/entity.js";
import type { Found } from "../../index/snapshot.js";
import type { SourceText } from "../../syntax/source-text.js";
import type { Token, Words } from "./words.js";

/** The tokens in which a local can be named, for code that the compiler does not see. */
export interface LocalScope {
  path: string;
  first: number;
  last: number;
}

export function isInScope(scope: LocalScope, { path, token }: Token): boolean {
  return path === scope.path && token >= scope.first && token <= scope.last;
}

/** With `isWide`, as for a label or a member of a local class, it is the whole of the outermost braces. */
export function localScope(text: Words, declaration: Found<Declaration>, isWide = false): LocalScope {
  const { path, source, token } = text.tokenAt(declaration);
  const { kind } = declaration;
  if (kind === "template-parameter") return { path, first: token, last: statementEnd(source, token) };
  let opening = openingAround(source, token);
  if (kind === "label" || isWide) {
    for (let outer = opening; outer >= 0; outer = openingAround(source, outer))
      if (source.word(outer) === "{" && /^(?:\)|;|const|noexcept|override|)$/.test(source.wordBefore(outer)))
        opening = outer;
    return { path, first: opening, last: source.closing(opening) ?? source.tokens.count };
  }
  // An enumerator outlives its braces, and a structured binding its brackets.
  const isBinding = source.word(opening) === "[" && /^(?:auto|&&?)$/.test(source.wordBefore(opening));
  if (kind === "enumerator" || isBinding) opening = openingAround(source, opening);
  // Parentheses in a block are a declarator's or a macro's, unless they belong to a statement.
  while (
    kind !== "parameter" &&
    source.word(opening) === "(" &&
    !/^(?:for|if|while|switch|catch|constexpr)$/.test(source.wordBefore(opening))
  )
    opening = openingAround(source, opening);
  if (kind === "parameter" && source.word(opening) !== "(")
    return { path, first: token, last: oldStyleBodyEnd(source, token) };
  const closing = source.closing(opening) ?? source.tokens.count;
  return {
    path,
    first: token,
    last: source.word(opening) === "{" ? closing : statementEnd(source, closing),
  };
}

function openingAround({ brackets }: SourceText, token: number): number {
  return brackets.enclosing(token) ?? -1;
}

function statementEnd(source: SourceText, after: number): number {
  for (let at = after + 1; at < source.tokens.count; at++) {
    const mark = source.word(at);
    if (/^[)\]}]$/.test(mark)) return at;
    at = source.closing(at) ?? at;
    const goesOn =
      /^(?:else|catch)$/.test(source.wordAfter(at)) || (mark === "{" && /^[,{>]$/.test(source.wordAfter(at)));
    if ((mark === ";" || mark === "{") && !goesOn) return at;
  }
  return source.tokens.count;
}

function oldStyleBodyEnd(source: SourceText, token: number): number {
  while (token < source.tokens.count && source.word(token) !== "{") token++;
  return source.closing(token) ?? source.tokens.count;
}
