import { TokenKind, Tokens } from "./lexer.js";

export interface Token {
  /** Empty for the placemarker that stands for an empty operand of `##`. */
  text: string;
  spaced: boolean;
  /** Met inside its own expansion, and so never expanded again. */
  blocked?: boolean;
}

/** Without comments and directives. */
export function tokenize(text: string): Token[] {
  // The leading token keeps a body's first `#` from opening a directive.
  const tokens = new Tokens(`; ${text}`);
  const result: Token[] = [];
  let inDirective = false;
  for (let at = tokens.next(0); at < tokens.count; at = tokens.next(at)) {
    const kind = tokens.kind(at);
    if (kind === TokenKind.DirectiveStart || kind === TokenKind.DirectiveEnd) {
      inDirective = kind === TokenKind.DirectiveStart;
    } else if (!inDirective) {
      result.push({ text: tokens.spelling(at), spaced: tokens.start(at) > tokens.end(tokens.previous(at)) });
    }
  }
  return result;
}

/** What replaces a token takes over the space before it. */
export function withSpacing(tokens: Token[], replaced: Token): Token[] {
  return tokens[0] ? tokens.with(0, { ...tokens[0], spaced: replaced.spaced }) : tokens;
}

/** The `#` operator. */
export function stringize(tokens: Token[]): Token {
  const parts = tokens
    .filter(({ text }) => text)
    .map(
      ({ text, spaced }, at) =>
        (spaced && at > 0 ? " " : "") + (/["']/.test(text) ? text.replace(/["\\]/g, "\\$&") : text),
    );
  return { text: `"${parts.join("")}"`, spaced: false };
}

/** The `##` operator. Operands that make no single token stay apart. */
export function paste(left: Token, right: Token): Token[] {
  if (!left.text || !right.text) return withSpacing([left.text ? left : right], left);
  const text = left.text + right.text;
  return tokenize(text)[0]?.text === text ? [{ text, spaced: left.spaced }] : [left, right];
}

/** Spaced as written, and wherever two tokens would otherwise read as one. */
export function spell(tokens: Token[]): string {
  return tokens
    .map(({ text, spaced }, at) => {
      const before = tokens[at - 1]?.text;
      return before !== undefined && (spaced || wouldMerge(before, text)) ? ` ${text}` : text;
    })
    .join("");
}

function wouldMerge(left: string, right: string): boolean {
  if (/^[(),;[\]{}]$/.test(left) || /^[(),;[\]{}]$/.test(right)) return false;
  return (left === "." && right === ".") || tokenize(left + right)[0]?.text !== left;
}
