import { TokenKind, type Tokens } from "../lexer.js";
import { MAX_WALK } from "./layout.js";

/**
 * For a directive that may stand between a comment and the declaration of `name`, the token above
 * which the search goes on. `end` is the directive's last token.
 */
export function skipDirective(tokens: Tokens, end: number, name: string): number | undefined {
  const start = startOfDirective(tokens, end);
  const keyword = tokens.spelling(start + 1);
  if (keyword.startsWith("if")) return start;
  if (keyword === "undef") return tokens.spelling(start + 2) === name ? start : undefined;
  if (keyword === "pragma") {
    return /^(?:once|mark|region|endregion)$/.test(tokens.spelling(start + 2)) ? undefined : start;
  }
  if (keyword !== "endif" && !keyword.startsWith("el")) return undefined;
  const opening = openingConditional(tokens, start);
  if (opening === undefined) return undefined;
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
  const test = startOfDirective(tokens, testEnd);
  if (!tokens.spelling(test + 1).startsWith("if")) return false;
  return !/^(?:endif|else|elif)$/.test(tokens.spelling(tokens.next(end) + 1));
}

function startOfDirective(tokens: Tokens, index: number): number {
  while (index > 0 && tokens.kind(index) !== TokenKind.DirectiveStart) index--;
  return index;
}

function openingConditional(tokens: Tokens, from: number): number | undefined {
  let depth = 0;
  for (let at = from - 1; at >= 0 && from - at < MAX_WALK; at--) {
    if (tokens.kind(at) !== TokenKind.DirectiveStart) continue;
    const keyword = tokens.spelling(at + 1);
    if (keyword === "endif") depth++;
    else if (keyword.startsWith("if") && depth-- === 0) return at;
  }
  return undefined;
}

function firstOfNameOrDeclaration(
  tokens: Tokens,
  from: number,
  to: number,
  name: string,
): "name" | "other" | undefined {
  let inDirective = false;
  for (let at = from; at < to; at++) {
    const kind = tokens.kind(at);
    const spelling = tokens.spelling(at);
    if (kind === TokenKind.DirectiveStart) {
      inDirective = true;
      const keyword = tokens.spelling(at + 1);
      if (keyword === "define") return tokens.spelling(at + 2) === name ? "name" : "other";
      if (keyword === "include" || keyword === "error") return "other";
    } else if (kind === TokenKind.DirectiveEnd) inDirective = false;
    else if (inDirective) continue;
    else if (spelling === name) return "name";
    else if (
      /^[;{}]$/.test(spelling) ||
      (spelling === "," && tokens.kind(tokens.next(at)) === TokenKind.DirectiveStart)
    )
      return "other";
  }
  return undefined;
}
