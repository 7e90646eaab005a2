import { BracketTree } from "./brackets.js";
import { openDirective } from "./completion-site.js";
import { isKeyword } from "./keywords.js";
import { TokenKind, type Tokens } from "./lexer.js";

/** A list of arguments that is still open. Places are offsets. */
export interface CallSite {
  /** The name before the list, if there is one. */
  callee?: { name: string; start: number };
  isBraced: boolean;
  /** Counted from 0. */
  argument: number;
  /** Just behind the bracket or comma before that argument. */
  argumentStart: number;
}

export type TemplateSite = Pick<CallSite, "argument" | "argumentStart">;

const MAX_TEMPLATE_TOKENS = 64;
const ENDS_TEMPLATE = /^(?:[;{}?]|\|\|)$/;

/** The innermost list of template arguments in which the text ends, or a comparison that looks like one. */
export function templateAtEnd(tokens: Tokens): TemplateSite | undefined {
  if (openDirective(tokens) !== undefined) return undefined;
  const commas: number[] = [];
  for (let token = tokens.count - 1; token > 0 && tokens.count - token < MAX_TEMPLATE_TOKENS; token--) {
    const mark = tokens.spelling(token);
    if (ENDS_TEMPLATE.test(mark) || mark === "(" || mark === "[") break;
    if (mark === ",") commas.push(token);
    else if (mark === "<") {
      const isNamed =
        tokens.kind(token - 1) === TokenKind.Identifier && !isKeyword(tokens.spelling(token - 1), true);
      if (!isNamed || tokens.end(token - 1) !== tokens.start(token)) break;
      return { argument: commas.length, argumentStart: tokens.end(commas[0] ?? token) };
    } else token = BracketTree.of(tokens).opening(token) ?? templateOpening(tokens, token) ?? token;
  }
  return undefined;
}

/** The innermost call in whose arguments the text ends. */
export function callAtEnd(tokens: Tokens): CallSite | undefined {
  if (openDirective(tokens) !== undefined) return undefined;
  const brackets = BracketTree.of(tokens);
  let commas: number[] = [];
  for (let token = tokens.count - 1; token >= 0; token--) {
    if (tokens.kind(token) === TokenKind.DirectiveEnd) token = brackets.directiveAt(token)!.first;
    if (tokens.kind(token) !== TokenKind.Punctuation) continue;
    const mark = tokens.spelling(token);
    if (")]}".includes(mark)) token = brackets.opening(token) ?? 0;
    else if (mark === ";") return undefined;
    else if (mark === ",") commas.push(token);
    else if (mark === ">" || mark === ">>") token = templateOpening(tokens, token) ?? token;
    else if ("([{".includes(mark)) {
      const before = tokens.previous(token);
      const name = tokens.previous(templateOpening(tokens, before) ?? token);
      const isNamed = tokens.kind(name) === TokenKind.Identifier && !isKeyword(tokens.spelling(name), false);
      const isOfResult = /^[)\]]$/.test(tokens.spelling(before));
      if (mark !== "[" && (isNamed || (isOfResult && mark === "("))) {
        return {
          callee: isNamed ? { name: tokens.spelling(name), start: tokens.start(name) } : undefined,
          isBraced: mark === "{",
          argument: commas.length,
          argumentStart: tokens.end(commas[0] ?? token),
        };
      }
      // A body, unlike a list or a group, is no part of an argument.
      if (mark === "{" && !/^[({,=]$/.test(tokens.spelling(before))) return undefined;
      commas = [];
    }
  }
  return undefined;
}

/** The first token of the expression such as `a::b<c>(d)[e].f` that ends with `last`. */
export function postfixStart(tokens: Tokens, last: number): number {
  const brackets = BracketTree.of(tokens);
  for (let first = last; ;) {
    const opening = brackets.opening(first) ?? templateOpening(tokens, first);
    first = opening ?? first;
    let before = tokens.previous(first);
    if (tokens.spelling(before) === "template") before = tokens.previous(before);
    const isJoined = /^(?:\.|->|::)$/.test(tokens.spelling(before));
    const operand = isJoined ? tokens.previous(before) : before;
    const word = tokens.spelling(operand);
    const isName =
      tokens.kind(operand) === TokenKind.Identifier && (!isKeyword(word, true) || /^this$|_cast$/.test(word));
    const endsOperand =
      isName ||
      templateOpening(tokens, operand) !== undefined ||
      (isJoined ? /^[)\]}]$/ : /^[)\]]$/).test(word);
    if (!endsOperand || !(isJoined || opening !== undefined)) return isJoined ? before : first;
    first = operand;
  }
}

/** The `<` of the template arguments that `closing` ends, if that is what they look like. */
function templateOpening(tokens: Tokens, closing: number): number | undefined {
  if (!/^>>?$/.test(tokens.spelling(closing))) return undefined;
  const opening = BracketTree.of(tokens).matchingAngle(closing, (mark) => ENDS_TEMPLATE.test(mark));
  // A comparison is written with spaces, and template arguments without.
  return opening && tokens.end(opening - 1) === tokens.start(opening) ? opening : undefined;
}
