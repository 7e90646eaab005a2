import type { Declaration } from "../../base/entity.js";
import { BracketTree } from "../../syntax/brackets.js";
import { findComment } from "../../syntax/comments/attach.js";
import { TokenKind, type Tokens } from "../../syntax/lexer.js";

const BEFORE_A_CALL = /^(?:return|else|do|throw|new|co_\w+)$/;
const IN_A_TYPE = /^(?:\w+|[*&<>,]|&&|>>|::)$/;
const NOWHERE = { start: { line: 0, character: 0 }, end: { line: 0, character: 0 } };

/** The commented declarations of function `name` in a text that no parse has seen yet. They have no place or id. */
export function writtenFunctions(tokens: Tokens, name: string): Declaration[] {
  const found: Declaration[] = [];
  for (let at = 0; at < tokens.count; at++) {
    if (tokens.kind(at) !== TokenKind.Identifier || tokens.spelling(at) !== name) continue;
    const last = tokens.spelling(at + 1) === "(" ? BracketTree.of(tokens).closing(at + 1) : undefined;
    let first = at;
    while (IN_A_TYPE.test(tokens.spelling(first - 1))) first--;
    const isCall = first === at || BEFORE_A_CALL.test(tokens.spelling(first));
    if (last === undefined || isCall || !/^[\w*&>]/.test(tokens.spelling(at - 1))) continue;
    const [start, end] = [tokens.start(first), tokens.end(last)];
    const comment = findComment(tokens, { kind: "function", start, name: tokens.start(at), end });
    if (comment === undefined) continue;
    const signature = tokens.text.slice(start, end).replace(/\s+/g, " ");
    const place = { range: NOWHERE, extent: NOWHERE, isDefinition: false };
    found.push({ id: 0, name, kind: "function", scope: "", signature, comment, ...place });
  }
  return found;
}
