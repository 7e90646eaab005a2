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

/** The innermost list of template arguments in which the text ends, or a comparison that looks like one. */
export function templateAtEnd(tokens: Tokens): TemplateSite | undefined {
  if (openDirective(tokens) !== undefined) return undefined;
  const commas: number[] = [];
  let depth = 0;
  for (let token = tokens.count - 1; token > 0 && tokens.count - token < MAX_TEMPLATE_TOKENS; token--) {
    const mark = tokens.spelling(token);
    if (/^(?:[;{}?]|\|\|)$/.test(mark)) break;
    if (mark === ")" || mark === "]") depth++;
    else if ((mark === "(" || mark === "[") && --depth < 0) break;
    if (depth > 0) continue;
    if (mark === ",") commas.push(token);
    else if (mark === "<") {
      const isNamed =
        tokens.kind(token - 1) === TokenKind.Identifier && !isKeyword(tokens.spelling(token - 1), true);
      if (!isNamed || tokens.end(token - 1) !== tokens.start(token)) break;
      return { argument: commas.length, argumentStart: tokens.end(commas[0] ?? token) };
    } else token = templateOpening(tokens, token) ?? token;
  }
  return undefined;
}

/** The innermost call in whose arguments the text ends. */
export function callAtEnd(tokens: Tokens): CallSite | undefined {
  if (openDirective(tokens) !== undefined) return undefined;
  let commas: number[] = [];
  let depth = 0;
  for (let token = tokens.count - 1; token >= 0; token--) {
    if (tokens.kind(token) === TokenKind.DirectiveEnd)
      while (tokens.kind(token) !== TokenKind.DirectiveStart) token--;
    if (tokens.kind(token) !== TokenKind.Punctuation) continue;
    const mark = tokens.spelling(token);
    if (")]}".includes(mark)) depth++;
    else if (depth > 0) depth -= Number("([{".includes(mark));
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

/** The `<` of the template arguments that `closing` ends, if that is what they look like. */
function templateOpening(tokens: Tokens, closing: number): number | undefined {
  if (!/^>>?$/.test(tokens.spelling(closing))) return undefined;
  let [angles, brackets] = [0, 0];
  for (let token = closing; token > 0 && closing - token < MAX_TEMPLATE_TOKENS; token--) {
    const mark = tokens.spelling(token);
    if (/^(?:[;{}?]|\|\|)$/.test(mark)) break;
    if (mark === ")" || mark === "]") brackets++;
    else if ((mark === "(" || mark === "[") && --brackets < 0) break;
    else if (brackets === 0 && /^>>?$/.test(mark)) angles += mark.length;
    // A comparison is written with spaces, and template arguments without.
    else if (brackets === 0 && mark === "<" && --angles === 0)
      return tokens.end(token - 1) === tokens.start(token) ? token : undefined;
  }
  return undefined;
}
