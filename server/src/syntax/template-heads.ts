import { BracketTree } from "./brackets.js";
import { TokenKind, type Tokens } from "./lexer.js";

/** The `template <…>` of a function or class. */
export interface TemplateHead {
  /** The tokens of `template` and of the closing angle. */
  first: number;
  last: number;
  /** The words of each parameter, without its default. */
  parameters: string[][];
  /** It is a member that is defined outside its class, or a specialisation. */
  isOutOfLine: boolean;
  isInClass: boolean;
}

export interface TemplateContext {
  /** Outermost first. */
  heads: TemplateHead[];
  /** A lambda or function around the place has parameters of type `auto`, or a lambda has its own `<…>`. */
  isGeneric: boolean;
}

/** The templates in whose bodies a token stands. */
export function templatesAround(tokens: Tokens, token: number): TemplateContext {
  const brackets = BracketTree.of(tokens);
  const context: TemplateContext = { heads: [], isGeneric: false };
  let isInClass = false;
  for (const body of brackets
    .ancestors(token)
    .filter((at) => tokens.spelling(at) === "{")
    .reverse()) {
    const start = headStart(tokens, body);
    const head = wordsOf(tokens, start, body).join(" ");
    context.isGeneric ||= /(?<!\b(?:for|if|while|switch)) \([^()=;]*\bauto\b|\] </.test(head);
    for (let first = start; first < body; first++) {
      const opening = tokens.next(first);
      const last = tokens.spelling(first) === "template" ? brackets.matchingAngle(opening) : undefined;
      if (last === undefined) continue;
      const rest = wordsOf(tokens, last + 1, body).join(" ");
      const isOutOfLine = /> :: (?:\w+ :: )*(?:~ )?\w+ \(|> :: operator\b|^(?:class|struct) \w+ </.test(rest);
      const parameters = parametersOf(tokens, opening, last);
      if (parameters.length > 0) context.heads.push({ first, last, parameters, isOutOfLine, isInClass });
      first = last;
    }
    isInClass = !/\b(?:namespace|extern)\b/.test(head);
  }
  return context;
}

/** The first token of what stands before a body, in its statement or argument list. */
function headStart(tokens: Tokens, body: number): number {
  const brackets = BracketTree.of(tokens);
  let start = body;
  for (let at = tokens.previous(body); at >= 0; at = tokens.previous(start)) {
    const word = tokens.spelling(at);
    // Braces before a comma or the body hold the initialiser of a member.
    const isInitialiser = word === "}" && /^[,{]$/.test(tokens.spelling(tokens.next(at)));
    if ((/^[;{}([]$/.test(word) && !isInitialiser) || tokens.kind(at) === TokenKind.DirectiveEnd) break;
    start = brackets.opening(at) ?? at;
  }
  return start;
}

function parametersOf(tokens: Tokens, opening: number, closing: number): string[][] {
  const brackets = BracketTree.of(tokens);
  const parameters: string[][] = [[]];
  for (let at = tokens.next(opening); at < closing; at = tokens.next(at)) {
    const word = tokens.spelling(at);
    if (word === ",") parameters.push([]);
    else parameters.at(-1)!.push(word);
    at = brackets.closing(at) ?? (word === "<" ? brackets.matchingAngle(at) : undefined) ?? at;
  }
  return parameters
    .map((words) => (words.includes("=") ? words.slice(0, words.indexOf("=")) : words))
    .filter((words) => words.length > 0);
}

function wordsOf(tokens: Tokens, first: number, end: number): string[] {
  const words: string[] = [];
  for (let at = tokens.next(first - 1); at < end; at = tokens.next(at)) words.push(tokens.spelling(at));
  return words;
}
