import type { Tokens } from "../lexer.js";
import { breaksBefore, isComment, joinsPrevious, type Span, trailingRun } from "./layout.js";

/**
 * All comments of a file, with lines that belong together as one. `attached` are those that document
 * something, by their first token; they keep their bounds.
 */
export function listComments(tokens: Tokens, attached: ReadonlyMap<number, Span>): Span[] {
  const comments: Span[] = [];
  for (let first = 0; first < tokens.count; first++) {
    if (!isComment(tokens, first)) continue;
    const comment = attached.get(first) ?? runFrom(tokens, first, attached);
    comments.push(comment);
    first = comment.last;
  }
  return comments;
}

function runFrom(tokens: Tokens, first: number, attached: ReadonlyMap<number, Span>): Span {
  const trailing = breaksBefore(tokens, first) === 0 ? trailingRun(tokens, first) : undefined;
  const continues = (at: number): boolean =>
    trailing ? at <= trailing.last : isComment(tokens, at) && joinsPrevious(tokens, at);
  let last = first;
  for (let at = first + 1; continues(at) && !attached.has(at); at++) if (isComment(tokens, at)) last = at;
  return { first, last };
}
