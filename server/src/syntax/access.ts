import type { SourceText } from "./source-text.js";

const ENDS_FUNCTION_HEAD = /^(?:noexcept|const|volatile|mutable|constexpr|&|&&)$/;
const MAX_HEAD_TOKENS = 300;

/** The `.`, `->` or `::` that says where the name at `token` is looked up. The arrow of a return type does not. */
export function accessBefore(source: SourceText, token: number): "." | "->" | "::" | undefined {
  const previous = markBefore(source, token);
  const mark = source.word(previous);
  if (mark === "." || mark === "::") return mark;
  return mark === "->" && !leadsReturnType(source, previous) ? mark : undefined;
}

/** The token before a name, or before the `template` of `a.template b<T>`. */
export function markBefore(source: SourceText, token: number): number {
  const previous = source.tokens.previous(token);
  return source.word(previous) === "template" ? source.tokens.previous(previous) : previous;
}

/** Such an arrow ends the head of a lambda, or of a function that starts with `auto`. */
function leadsReturnType(source: SourceText, arrow: number): boolean {
  const { tokens } = source;
  if (source.wordBefore(arrow) !== ")") return ENDS_FUNCTION_HEAD.test(source.wordBefore(arrow));
  for (let at = tokens.previous(arrow); at >= 0 && arrow - at < MAX_HEAD_TOKENS; at = tokens.previous(at)) {
    const word = source.word(at);
    if (word === "auto") return true;
    if (/^[;{}:=([]$/.test(word) && source.wordBefore(at) !== "operator") return false;
    at = source.brackets.opening(at) ?? at;
    // After a value, the bracket would be a subscript.
    if (word === "]" && /^(?:[=(,{;:?]|return)$/.test(source.wordBefore(at))) return true;
  }
  return false;
}

/** For `std` or `::` in `std::chrono::seconds`, the token of `seconds`. Otherwise `token` itself. */
export function qualifiedNameEnd(source: SourceText, token: number): number {
  const { tokens } = source;
  let last = source.word(token) === "::" ? tokens.next(token) : token;
  while (source.isIdentifier(last) && source.wordAfter(last) === "::") last = tokens.next(tokens.next(last));
  return last;
}
