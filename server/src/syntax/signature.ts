// Takes apart declarations and macro bodies that are given as text.
import { literalPattern } from "../base/patterns.js";
import { BracketTree } from "./brackets.js";
import { TokenKind, Tokens } from "./lexer.js";

interface SplitSignature {
  /** Up to and including the opening parenthesis. */
  head: string;
  parameters: string[];
  /** From the closing parenthesis on. */
  tail: string;
}

/** Finds the parameter list that follows `name`. */
export function splitSignature(signature: string, name: string): SplitSignature | undefined {
  const found = new RegExp(String.raw`(?<!\w)${literalPattern(name)}(?:<[^()]*>)?\)? ?\(`).exec(signature);
  if (!found) return undefined;
  const head = signature.slice(0, found.index + found[0].length);
  const tokens = new Tokens(signature.slice(head.length - 1));
  const brackets = BracketTree.of(tokens);
  const closing = brackets.closing(0);
  if (closing === undefined) return undefined;
  const parameters: string[] = [];
  for (let at = 1, separator = 0; at <= closing; at++) {
    const mark = tokens.spelling(at);
    if (mark === "," || at === closing) {
      parameters.push(tokens.text.slice(tokens.end(separator), tokens.start(at)).trim());
      separator = at;
    }
    const isTemplate = mark === "<" && tokens.kind(at - 1) === TokenKind.Identifier;
    at = (isTemplate ? brackets.matchingAngle(at) : brackets.closing(at)) ?? at;
  }
  return { head, parameters: parameters.filter(Boolean), tail: tokens.text.slice(tokens.start(closing)) };
}

/** The length of a leading `template <…>`, or 0. */
export function templateHeadLength(signature: string): number {
  if (!/^template ?</.test(signature)) return 0;
  const tokens = new Tokens(signature);
  const closing = BracketTree.of(tokens).matchingAngle(1);
  return closing === undefined ? 0 : tokens.end(closing);
}

/** `code` with `filler` in place of each outermost pair of parentheses and its content. */
export function withoutParentheses(code: string, filler = ""): string {
  // The leading token keeps a `#` from opening a directive.
  const tokens = new Tokens(`;${code}`);
  let [result, done] = ["", 1];
  for (const [opening, closing] of BracketTree.of(tokens).pairs) {
    if (tokens.start(opening) < done || tokens.spelling(opening) !== "(") continue;
    result += tokens.text.slice(done, tokens.start(opening)) + filler;
    done = tokens.end(closing);
  }
  return result + tokens.text.slice(done);
}
