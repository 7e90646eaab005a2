import { BracketTree } from "../brackets.js";
import { TokenKind, type Tokens } from "../lexer.js";
import { skipDirective } from "./directives.js";
import { breaksBefore, commentsBefore, textOf, type Span } from "./layout.js";
import { isDisabledCode, Rank, rankComment } from "./rank.js";

export interface RankedComment {
  span: Span;
  text: string;
  rank: Rank;
}

/** How many attributes, directives and lesser comments may lie between a comment and its declaration. */
const MAX_STEPS = 16;
const ATTRIBUTE_MACRO =
  /^(?:_[_A-Z]|alignas$|requires$|explicit$|U[A-Z]+$)|attr|deprecat|export|api|nodiscard|align|visib|avail|section|printf|require|inline/i;
const KERNEL_DOC_TITLE = /^\/\*\*\s+\* (?:(?:struct|union|enum|typedef) )?(\w+)(?:\(\))? - /;
const STATEMENT_MACRO = /BEGIN|END(?:_|$)|PUSH|POP|DECLARE|DEFINE|^Q_(?:OBJECT|GADGET)$|^(?:else|do)$/;

/** The best comment above the declaration that starts at token `first` and is named at token `name`. */
export function leadingComment(tokens: Tokens, first: number, name: number): RankedComment | undefined {
  let best: RankedComment | undefined;
  let isDetached = false;
  let steps = 0;
  for (
    let at: number | undefined = first;
    at !== undefined && steps++ < MAX_STEPS;
    at = stepBack(tokens, at, name)
  ) {
    const comments = commentsBefore(tokens, at)
      .slice(0, MAX_STEPS)
      .flatMap((span) => splitBanner(tokens, span));
    for (const span of comments) {
      isDetached ||= breaksBefore(tokens, span.last + 1) > 1;
      const text = textOf(tokens, span);
      const rank = rankComment(text);
      // An earlier form of the declaration may have been left under its documentation.
      if (rank === Rank.Foreign && isDisabledCode(text) && mentions(text, tokens.spelling(name))) continue;
      if (rank === Rank.Foreign) return best;
      if (isDetached && rank >= Rank.Plain) {
        const isBetter = rank > (best?.rank ?? Rank.Noise);
        return isBetter && reachesOverBlankLine(tokens, span, rank, name) ? { span, text, rank } : best;
      }
      if (rank === Rank.Marked) return { span, text, rank };
      const outranksAside =
        rank === best?.rank &&
        text.startsWith("/*") &&
        text.length > best.text.length &&
        best.text.startsWith("//");
      if (!isDetached && (outranksAside || rank > (best?.rank ?? Rank.Noise))) best = { span, text, rank };
    }
    if (best && best.rank >= Rank.Plain && tokens.kind(tokens.previous(at)) === TokenKind.DirectiveEnd) break;
    if (breaksBefore(tokens, comments.at(-1)?.first ?? at) > 1) break;
  }
  return best;
}

/** Whether a name that is no ordinary word occurs in a comment. */
export function mentions(comment: string, name: string): boolean {
  return /_|.[A-Z]/.test(name) ? wordsOf(comment).has(name) : comment.includes(` ${name}(`);
}

function wordsOf(comment: string): Set<string> {
  return new Set(comment.match(/\w+/g));
}

/** Parts a run of line comments into a banner at its top and what follows, nearest first. */
function splitBanner(tokens: Tokens, span: Span): Span[] {
  const isRuled = (at: number): boolean =>
    /[-=*#~/]{4}\s*(?:\*\/)?$/.test(textOf(tokens, { first: at, last: at }));
  if (span.first === span.last || !isRuled(span.first)) return [span];
  const banner = {
    first: span.first,
    last: span.first + 2 < span.last && isRuled(span.first + 2) ? span.first + 2 : span.first,
  };
  if (isRuled(span.last) || rankComment(textOf(tokens, banner)) !== Rank.Foreign) return [span];
  return [{ first: banner.last + 1, last: span.last }, banner];
}

/** Set off by a blank line, a comment is a heading or the file's own, unless it shows otherwise. */
function reachesOverBlankLine(tokens: Tokens, span: Span, rank: Rank, name: number): boolean {
  const text = textOf(tokens, span);
  if (tokens.previous(span.first) < 0) return /[@\\](?:t?param|returns?)\b/.test(text);
  const title = KERNEL_DOC_TITLE.exec(text)?.[1];
  if (title) return title === tokens.spelling(name);
  if (rank === Rank.Marked || mentions(text, tokens.spelling(name))) return true;
  if (tokens.spelling(name + 1) !== "(") return false;
  // The GNU style leaves a blank line, and writes parameters in capitals.
  const words = wordsOf(text);
  const close = BracketTree.of(tokens).closing(name + 1) ?? name;
  for (let at = name + 2; at < close; at++) {
    const parameter = tokens.spelling(at).replace(/^_+/, "").toUpperCase();
    if (parameter.length > 1 && /^[,)]$/.test(tokens.spelling(at + 1)) && words.has(parameter)) return true;
  }
  return false;
}

/** The start of the attribute, specifier, template head or directive before token `index`. */
function stepBack(tokens: Tokens, index: number, name: number): number | undefined {
  const last = tokens.previous(index);
  if (tokens.kind(last) === TokenKind.DirectiveEnd) return skipDirective(tokens, last, tokens.spelling(name));
  if (tokens.kind(index) === TokenKind.DirectiveStart) return undefined;
  const spelling = tokens.spelling(last);
  const isOnSameLine = breaksBefore(tokens, last + 1) === 0 && last + 1 === index;
  if (tokens.kind(last) === TokenKind.Identifier) {
    return isOnSameLine || !STATEMENT_MACRO.test(spelling) ? last : undefined;
  }
  if (tokens.kind(last) === TokenKind.Literal)
    return tokens.spelling(last - 1) === "extern" ? last - 1 : undefined;
  if (spelling === "]") return BracketTree.of(tokens).opening(last);
  if (spelling === ">" || spelling === ">>") {
    const opening = BracketTree.of(tokens).matchingAngle(last);
    return opening ? tokens.previous(opening) : undefined;
  }
  if (spelling === "::" || spelling === "&&" || spelling === "||") {
    return tokens.spelling(index) === "namespace" || index === name ? undefined : last;
  }
  if (spelling !== ")") return undefined;
  const open = BracketTree.of(tokens).opening(last);
  if (open === undefined || tokens.kind(open - 1) !== TokenKind.Identifier) return undefined;
  const macro = tokens.spelling(open - 1);
  const isAttribute = isOnSameLine
    ? !/^(?:if|for|while|switch)$/.test(macro)
    : ATTRIBUTE_MACRO.test(macro) && !STATEMENT_MACRO.test(macro);
  return isAttribute ? open - 1 : undefined;
}
