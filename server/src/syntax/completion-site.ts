import type { Site } from "../base/completion.js";
import { BracketTree } from "./brackets.js";
import { isKeyword, TAG_KEYWORDS } from "./keywords.js";
import { TokenKind, Tokens } from "./lexer.js";

export interface Word {
  /** The offset at which the word under the cursor starts. */
  start: number;
  site: Site;
}

/** The lead after a template's arguments or a `decltype`. */
export const SOME_CLASS = "<>::";

const INCLUDE =
  /^#\s*(?:include|include_next|import|(?:el)?if\b.*\b__has_include(?:_next)?\s*\()\s*([<"](?:[^<>"]*[/\\])?)([^<>"/\\]*)$/;
const MACRO_DIRECTIVES = new Set(["if", "elif", "ifdef", "ifndef", "elifdef", "elifndef", "undef"]);

/** The word that is being typed at the end of `text`. Undefined where there is nothing to complete. */
export function wordAtEnd(text: string): Word | undefined {
  const tokens = new Tokens(text);
  const directive = openDirective(tokens);
  const include = directive === undefined ? null : INCLUDE.exec(text.slice(tokens.start(directive)));
  if (include)
    return { start: text.length - include[2]!.length, site: { kind: "include", opening: include[1]! } };

  const last = tokens.count - (directive === undefined ? 1 : 2);
  const kind = last >= 0 && tokens.end(last) === text.length ? tokens.kind(last) : undefined;
  if (kind === TokenKind.Literal) return undefined;
  if (kind === TokenKind.Comment && !/^\/\*.*\*\/$/s.test(tokens.spelling(last))) return undefined;
  const isInWord = kind === TokenKind.Identifier;
  const start = isInWord ? tokens.start(last) : text.length;
  // A character literal that is still open is lexed as a stray quote.
  if (text[start - 1] === "'") return undefined;
  const previous = tokens.previous(isInWord ? last : last + 1);
  const site =
    directive === undefined ? siteInCode(tokens, previous) : siteInDirective(tokens, directive, previous);
  return site && { start, site };
}

/** Whether a site is worth a list that the user has not asked for, having only typed a punctuation mark. */
export function isTriggeredBy(mark: string, site: Site): boolean {
  if (site.kind === "include") return site.opening.endsWith(mark);
  if (site.kind === "name") return mark === ":" && site.lead.endsWith("::");
  return site.kind === "member" || (site.kind === "directive" && mark === "#");
}

/** The `#` of the directive in which the text ends, if it ends in one. */
export function openDirective(tokens: Tokens): number | undefined {
  const last = tokens.count - 1;
  const isOpen = tokens.kind(last) === TokenKind.DirectiveEnd && tokens.start(last) === tokens.text.length;
  return isOpen ? BracketTree.of(tokens).directiveAt(last)!.first : undefined;
}

/** The first token of `a::b::` that ends with `last`, or the one after `last` if that is no `::`. */
export function qualifierStart(tokens: Tokens, last: number): number {
  let first = tokens.next(last);
  for (let token = last; tokens.spelling(token) === "::"; token = tokens.previous(first)) {
    const name = tokens.previous(token);
    if (tokens.kind(name) !== TokenKind.Identifier || isKeyword(tokens.spelling(name), true)) return token;
    first = name;
  }
  return first;
}

/** Tokens without what stands between them, which is right for a qualified name. */
export function joined(tokens: Tokens, first: number, last: number): string {
  let text = "";
  for (let token = first; token <= last; token = tokens.next(token)) text += tokens.spelling(token);
  return text;
}

function siteInDirective(tokens: Tokens, directive: number, previous: number): Site | undefined {
  if (previous === directive) return { kind: "directive" };
  const name = tokens.next(directive);
  if (MACRO_DIRECTIVES.has(tokens.spelling(name)))
    return { kind: "macro", isCondition: tokens.spelling(name).endsWith("if") };
  const isInBody = tokens.spelling(name) === "define" && previous > name;
  return isInBody && !/^(?:\.|->|::|##?)$/.test(tokens.spelling(previous))
    ? { kind: "macro-body" }
    : undefined;
}

function siteInCode(tokens: Tokens, previous: number): Site {
  const word = tokens.spelling(previous);
  if (word === "." || word === "->") return { kind: "member", operatorStart: tokens.start(previous) };
  if (word === "goto") return { kind: "label" };
  if (TAG_KEYWORDS.has(word)) return { kind: "name", lead: `${word} `, isBare: true };
  const first = qualifierStart(tokens, previous);
  const outer = tokens.previous(first);
  const qualifier = joined(tokens, first, previous);
  if (tokens.spelling(outer) === "namespace" && tokens.spelling(tokens.previous(outer)) === "using")
    return { kind: "name", lead: `using namespace ${qualifier}`, isBare: true };
  // `vector<int>::` does not name the global namespace.
  const isOfType =
    qualifier.startsWith("::") &&
    /^(?:>>?|\))$/.test(tokens.spelling(outer)) &&
    tokens.end(outer) === tokens.start(first);
  const lead = isOfType ? SOME_CLASS : qualifier;
  // After a type or a value, `&` takes no address.
  const isAddress =
    tokens.spelling(outer) === "&" && /^(?:[=(,{]|return)$/.test(tokens.spelling(tokens.previous(outer)));
  return { kind: "name", lead, isBare: isAddress || tokens.spelling(outer) === "using" };
}
