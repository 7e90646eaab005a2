import type { SourceText } from "./source-text.js";

/** Whether `name` is that of a function that is defined inside a block, as GCC allows in C. */
export function definesNestedFunction(source: SourceText, name: number): boolean {
  const end = source.callEnd(name);
  if (end === undefined || source.wordAfter(end) !== "{") return false;
  const before = source.tokens.previous(name);
  const followsType =
    source.word(before) === "*" ||
    (source.isIdentifier(before) && !/^(?:else|do)$/.test(source.word(before)));
  return followsType && blockAround(source, name) !== undefined;
}

/** The innermost braces around a token. Undefined after a missing `}`, when every function seems to be nested. */
export function blockAround(source: SourceText, token: number): [first: number, last: number] | undefined {
  const braces = source.brackets.ancestors(token).filter((bracket) => source.word(bracket) === "{");
  const isClosed = braces.length > 0 && braces.every((brace) => source.closing(brace) !== undefined);
  return isClosed ? [braces[0]!, source.closing(braces[0]!)!] : undefined;
}
