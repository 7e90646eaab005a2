import { BracketTree } from "../brackets.js";
import { TokenKind, type Tokens } from "../lexer.js";
import { MAX_WALK } from "./layout.js";

/**
 * For a directive that may stand between a comment and the declaration of `name`, the token above
 * which the search goes on. `end` is the directive's last token.
 */
export function skipDirective(tokens: Tokens, end: number, name: string): number | undefined {
  const { first: start, name: keyword, conditional } = BracketTree.of(tokens).directiveAt(end)!;
  if (keyword.startsWith("if")) return start;
  if (keyword === "undef") return tokens.spelling(start + 2) === name ? start : undefined;
  if (keyword === "pragma") {
    return /^(?:once|mark|region|endregion)$/.test(tokens.spelling(start + 2)) ? undefined : start;
  }
  const opening = conditional?.[0]!.first;
  if (opening === undefined || start - opening >= MAX_WALK) return undefined;
  // An earlier branch shares its comment if it starts with the same name. A whole block is passed
  // only if it declares nothing, as when it holds an attribute.
  const found = firstOfNameOrDeclaration(tokens, opening, start, name);
  return found === (keyword === "endif" ? undefined : "name") ? opening : undefined;
}

/** The macro named at `name` is defined under its own `#ifndef`, which goes on to guard more. */
export function isIncludeGuard(tokens: Tokens, name: number): boolean {
  const end = tokens.next(tokens.spelling(name + 1) === "1" ? name + 1 : name);
  const testEnd = tokens.previous(name - 2);
  if (tokens.kind(end) !== TokenKind.DirectiveEnd || tokens.kind(testEnd) !== TokenKind.DirectiveEnd)
    return false;
  const last = tokens.previous(testEnd);
  const tested = tokens.spelling(last) === ")" ? last - 1 : last;
  if (tokens.spelling(tested) !== tokens.spelling(name)) return false;
  if (!BracketTree.of(tokens).directiveAt(testEnd)!.name.startsWith("if")) return false;
  return !/^(?:endif|else|elif)$/.test(tokens.spelling(tokens.next(end) + 1));
}

function firstOfNameOrDeclaration(
  tokens: Tokens,
  from: number,
  to: number,
  name: string,
): "name" | "other" | undefined {
  for (let at = from; at < to; at++) {
    const spelling = tokens.spelling(at);
    if (tokens.kind(at) === TokenKind.DirectiveStart) {
      const { name: keyword, last } = BracketTree.of(tokens).directiveAt(at)!;
      if (keyword === "define") return tokens.spelling(at + 2) === name ? "name" : "other";
      if (keyword === "include" || keyword === "error") return "other";
      at = last;
    } else if (spelling === name) return "name";
    else if (
      /^[;{}]$/.test(spelling) ||
      (spelling === "," && tokens.kind(tokens.next(at)) === TokenKind.DirectiveStart)
    )
      return "other";
  }
  return undefined;
}
