// What the text around a name allows it to be. Each test errs towards yes.
import { TAG_KEYWORDS } from "./keywords.js";
import { TokenKind } from "./lexer.js";
import type { SourceText } from "./source-text.js";

const MAX_STATEMENT_TOKENS = 200;
const BEFORE_EXPRESSION =
  /^(?:\.|->|[-+/%|^!?<[=]|[-+*/%&|^<>=!]=|<<|\|\||\+\+|--|return|case|else|sizeof|new|throw)$/;
const AFTER_DECLARATOR = /^(?:[({[;,):=<}]|##|)$/;
const ATTRIBUTE = /^(?:_\w*|[A-Z][A-Z\d_]*|final|asm)$/;
const BEFORE_TYPE = /^(?:[;{}(,]|extern|static|inline|const|typedef|)$/;
const SCOPE_HEAD = /\bnamespace\b|\b(?:class|struct|union|enum)\b(?: \w+ \(\))*(?: [^(]*| [^(]*: .*)?$/;

/** The first and last token of the statement or head that holds `token`, or of its directive. */
export function statementAround(source: SourceText, token: number): [first: number, last: number] {
  const { tokens, brackets } = source;
  const directive = brackets.directiveAt(token);
  const reach = (step: number): number => {
    let end = token;
    for (let at = token + step, left = MAX_STATEMENT_TOKENS; left > 0; at += step, left--) {
      const kind = tokens.kind(at);
      if (kind === undefined) break;
      if (kind === TokenKind.DirectiveStart || kind === TokenKind.DirectiveEnd) {
        if (directive) break;
        at = brackets.directiveAt(at)![step > 0 ? "last" : "first"];
      } else if (kind === TokenKind.Punctuation && ";{}".includes(tokens.text[tokens.start(at)]!)) break;
      else if (kind !== TokenKind.Comment) end = at;
    }
    return end;
  };
  return [reach(-1), reach(1)];
}

/** The words from the start of its statement up to `token`, without comments and directives. */
function wordsBefore(source: SourceText, token: number): string[] {
  const { tokens } = source;
  const words: string[] = [];
  for (let at = statementAround(source, token)[0]; at < token; at++) {
    if (tokens.kind(at) === TokenKind.DirectiveStart) at = source.directiveEnd(at);
    else if (tokens.kind(at) !== TokenKind.Comment) words.push(tokens.spelling(at));
  }
  return words;
}

/** The braces around `token`, innermost first. In a directive, only that directive's own. */
export function bracesAround(source: SourceText, token: number): number[] {
  const floor = source.brackets.directiveAt(token)?.first ?? -1;
  return source.brackets
    .ancestors(token)
    .filter((opening) => opening > floor && source.word(opening) === "{");
}

/** Whether the name at `token` can be what a declaration declares, other than a local. */
export function mayDeclare(source: SourceText, token: number, isMacro: (word: string) => boolean): boolean {
  const { tokens } = source;
  const directive = source.brackets.directiveAt(token);
  if (directive && directive.name !== "define") return false;
  if (directive && tokens.previous(token) === tokens.next(directive.first)) return true;
  let first = source.wordBefore(token) === "~" ? tokens.previous(token) : token;
  while (source.wordBefore(first) === "::" && source.isIdentifier(tokens.previous(tokens.previous(first))))
    first = tokens.previous(tokens.previous(first));
  const [before, after] = [source.wordBefore(first), source.wordAfter(token)];
  const isOperator = source.word(token) === "operator";
  if (BEFORE_EXPRESSION.test(before)) return false;
  if (!isOperator && !AFTER_DECLARATOR.test(after) && !ATTRIBUTE.test(after))
    return (
      tokens.kind(tokens.next(token)) === TokenKind.DirectiveStart ||
      wordsBefore(source, token).includes("namespace")
    );
  // Before another word, it is that one's type unless it has a type itself.
  if (!isOperator && ATTRIBUTE.test(after) && BEFORE_TYPE.test(before) && !isMacro(after)) return false;
  if (!mayBeOutsideCode(source, token)) {
    const isTyped = source.isIdentifier(tokens.previous(first)) || before === "*";
    return (
      (after === "(" && (isTyped || source.wordAfter(source.callEnd(token) ?? token) === "{")) ||
      (TAG_KEYWORDS.has(before) && /^[{:]$/.test(after)) ||
      wordsBefore(source, token).includes("extern")
    );
  }
  // Parentheses may be a macro's, or a declarator's as in `(*name)(int)`. Any others hold parameters or values.
  for (
    let inner = first, open;
    (open = source.brackets.enclosing(inner) ?? -1) > (directive?.first ?? -1);
    inner = open
  ) {
    if (source.word(open) !== "(") return source.word(open) === "{";
    const callee = tokens.previous(open);
    const isInMacroCall = isMacro(source.word(callee));
    const isGrouping =
      /^(?:[\w:]*\s*[*&^]|\w+\s*\))/.test(source.code(open + 1, open + 8)) &&
      /^[([;=]$/.test(source.wordAfter(source.closing(open) ?? open));
    const isList = /^[(,]$/.test(source.word(callee));
    if (!isInMacroCall && !isGrouping && !isList) return false;
  }
  return true;
}

/** False inside the body of a function or an initialiser, unless in a type that is defined there. */
export function mayBeOutsideCode(source: SourceText, token: number): boolean {
  for (const brace of bracesAround(source, token)) {
    const head = withoutArguments(wordsBefore(source, brace));
    if (SCOPE_HEAD.test(head) && !head.endsWith("=")) return true;
    if (/^$|\(|(?:=|\bdo|\belse)$/.test(head)) return false;
  }
  return true;
}

/** Whether the code can be part of a template or a generic lambda. A macro that stands for a head may write a template's. */
export function mayBeInTemplate(
  source: SourceText,
  token: number,
  writesTemplate: (macro: string) => boolean = () => true,
): boolean {
  return [token, ...bracesAround(source, token)].some((at) => {
    const head = wordsBefore(source, at).join(" ");
    const macro = at === token ? undefined : /^([A-Z]\w+) \(.*\)$/.exec(head)?.[1];
    return (
      /\btemplate\b|[(,] (?:[\w:]+ )*auto\b|\] </.test(head) || (macro !== undefined && writesTemplate(macro))
    );
  });
}

/** Whether a comment stands before the statement, in it, or behind its end. */
export function hasCommentNear(source: SourceText, token: number): boolean {
  const { tokens } = source;
  const [first, last] = statementAround(source, token);
  let start = first;
  // A comment can also reach over directives, and over the declarations that it heads.
  while (start > 0 && tokens.kind(start - 1) !== TokenKind.Comment && source.word(start - 1) !== "}") {
    const isApart = source.firstLineOf(start) - source.lastLineOf(start - 1) > 1;
    if ((isApart && start <= first && source.word(start - 1) === ";") || first - start > MAX_STATEMENT_TOKENS)
      break;
    start--;
  }
  for (let at = start - 1; at <= last + 2; at++) if (tokens.kind(at) === TokenKind.Comment) return true;
  return false;
}

export function isInBaseClause(source: SourceText, token: number): boolean {
  return /\b(?:class|struct)\b.* :(?: |$)/.test(wordsBefore(source, token).join(" "));
}

/** The name that the `typedef` or `using` around `token` gives to what is named there. */
export function aliasAround(source: SourceText, token: number): string | undefined {
  const last = statementAround(source, token)[1];
  const before = wordsBefore(source, token).join(" ");
  const alias = /\btypedef\b/.test(before)
    ? source.tokens.spelling(last)
    : /\busing (\S+) .*=/.exec(before)?.[1];
  if (alias === undefined) return undefined;
  // A template's argument can come back only as one of its members, or from an alias template.
  const holder = /(\S+) <[^>]*$/.exec(before.replace(/^template <.*?> using/, ""))?.[1];
  return holder === undefined || holder.endsWith("_t") || /> ?::/.test(source.code(token, last))
    ? alias
    : undefined;
}

/** The words on one line, with `()` for each pair of parentheses. */
function withoutArguments(words: string[]): string {
  let depth = 0;
  return words
    .flatMap((word) => {
      if (word === ")" && depth > 0) return (depth--, []);
      if (word === "(") return depth++ === 0 ? "()" : [];
      return depth === 0 ? word : [];
    })
    .join(" ");
}
