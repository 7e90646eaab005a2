import type { SourceText } from "./source-text.js";

/** The first and last token of the declaration around `token` that stands at file or namespace scope. */
export function topLevelAround(source: SourceText, token: number): [first: number, last: number] {
  const { tokens, brackets } = source;
  const outer = brackets.ancestors(token).findLast((opening) => !opensNamespace(source, opening));
  let first = outer ?? token;
  while (first > 0 && !endsDeclaration(source, first - 1)) first = brackets.opening(first - 1) ?? first - 1;
  let last = outer ?? token;
  while (last < tokens.count - 1 && !endsDeclaration(source, last)) last = brackets.closing(last) ?? last + 1;
  return [first, last];
}

function opensNamespace(source: SourceText, opening: number): boolean {
  if (source.word(opening) !== "{") return false;
  let token = source.tokens.previous(opening);
  if (source.word(token).startsWith('"')) return true;
  while (source.word(token) === "::" || (source.isIdentifier(token) && source.word(token) !== "namespace"))
    token = source.tokens.previous(token);
  return source.word(token) === "namespace";
}

/** A `}` that is followed by a comma or a brace is in a constructor's initialisers. */
function endsDeclaration(source: SourceText, token: number): boolean {
  const word = source.word(token);
  if (word !== ";" && word !== "}" && word !== "{") return false;
  if (source.brackets.directiveAt(token)) return false;
  if (word === "{") return opensNamespace(source, token);
  return word === ";" || !/^(?:[,{;)(]|catch)$/.test(source.wordAfter(token));
}
