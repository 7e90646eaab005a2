import { includesIn } from "../../server/src/syntax/includes.js";
import { isKeyword } from "../../server/src/syntax/keywords.js";
import { TokenKind } from "../../server/src/syntax/lexer.js";
import { SourceText } from "../../server/src/syntax/source-text.js";

/** A place to ask at. Offsets are those of `text`. */
export interface Place {
  start: number;
  end?: number;
  /** The file as it is for the request, where finished code gives no occasion for the action. */
  text?: () => string;
}

export interface Trial {
  name: string;
  title: RegExp;
  places: (source: SourceText, isCpp: boolean) => Place[];
}

/** The places are chosen by tokens alone, so that many are wrong ones, where nothing must be offered. */
export const TRIALS: Trial[] = [
  { name: "extract variable", title: /^Extract to variable/, places: expressions },
  { name: "extract function", title: /^Extract to (?:function|method)/, places: statements },
  {
    name: "expand macro",
    title: /^Expand macro/,
    places: (source) => words(source, /^[A-Z]\w+$|^[a-z]+_\w+$|^assert$/),
  },
  { name: "expand auto", title: /^Replace '/, places: automatics },
  {
    name: "move body",
    title: /^Move the body/,
    places: (source) => heads(source, /^[{:]$/).map(({ name }) => at(source, name)),
  },
  { name: "define function", title: /^Define/, places: newPrototypes },
  { name: "override methods", title: /^Override/, places: subclasses },
  { name: "fill switch", title: /missing case/, places: switches },
  { name: "change member", title: /^Change/, places: misspeltMembers },
];

/** Each include in turn is taken out, and "Add #include" must then mend the errors. */
export function withoutAnInclude(source: SourceText): string[] {
  return includesIn(source).map(({ directive, token }) => replaced(source, directive.first, token, ""));
}

function indexes({ tokens, brackets }: SourceText, test: (token: number) => unknown): number[] {
  return Array.from({ length: tokens.count }, (_, token) => token).filter(
    (token) => test(token) && !brackets.directiveAt(token),
  );
}

function at({ tokens }: SourceText, token: number): Place {
  return { start: tokens.start(token) };
}

function span({ tokens }: SourceText, first: number, last: number): Place {
  return { start: tokens.start(first), end: tokens.end(last) };
}

function replaced({ bytes, tokens }: SourceText, first: number, last: number, text: string): string {
  return bytes.slice(0, tokens.start(first)) + text + bytes.slice(tokens.end(last));
}

function isName(source: SourceText, token: number): boolean {
  return source.isIdentifier(token) && !isKeyword(source.word(token), true);
}

function isInBody(source: SourceText, token: number): boolean {
  return source.brackets
    .ancestors(token)
    .some((open) => /^(?:\)|const|override)\{$/.test(source.wordBefore(open) + source.word(open)));
}

function words(source: SourceText, pattern: RegExp): Place[] {
  const macros = indexes(source, (token) => pattern.test(source.word(token)));
  const likely = macros.filter(
    (token) => /^[A-Z_\d]+$/.test(source.word(token)) || source.wordAfter(token) === "(",
  );
  return likely.map((token) => at(source, token));
}

/** What lies between two marks that may delimit an operand, and each call or operator with a mere cursor on it. */
function expressions(source: SourceText): Place[] {
  const { tokens } = source;
  const starts = indexes(
    source,
    (token) => /^(?:[(,=?[]|return|&&|\|\||[=!<>]=|<<)$/.test(source.word(token)) && isInBody(source, token),
  );
  return starts.flatMap((mark) => {
    const first = tokens.next(mark);
    let last = source.closing(first) ?? first;
    while (!/^(?:[),;:?\]}]|&&|\|\||[=!<>]=|<<|)$/.test(source.wordAfter(last)))
      last = source.closing(tokens.next(last)) ?? tokens.next(last);
    return last > first
      ? [span(source, first, last), at(source, tokens.next(first))]
      : tokens.kind(first) === TokenKind.Literal
        ? span(source, first, last)
        : [];
  });
}

/** One to four statements, as far as semicolons and braces tell. */
function statements(source: SourceText): Place[] {
  const { tokens, brackets } = source;
  const ends = indexes(source, (token) => /^[;{}]$/.test(source.word(token)) && isInBody(source, token + 1));
  return ends.flatMap((before, index) => {
    const first = tokens.next(before);
    const later = ends
      .slice(index + 1, index + 60)
      .filter((end) => brackets.enclosing(end + 1) === brackets.enclosing(first));
    const last = later[Math.min(before % 4, later.length - 1)];
    return last === undefined ? [] : span(source, first, last);
  });
}

/** The `auto`s that are there, and initialised variables with `auto` in place of their type. */
function automatics(source: SourceText, isCpp: boolean): Place[] {
  const { tokens, bytes } = source;
  const declared = Array.from(
    bytes.matchAll(/(?<=[;{]\n\s+)(?!return|else|case)[\w:<>]+(?:[*&]? | \*)(?=\w+ = [^{;]+;)/g),
    (match) => ({
      start: match.index,
      text: () =>
        `${bytes.slice(0, match.index)}${isCpp ? "auto" : "__auto_type"} ${bytes.slice(match.index + match[0].length)}`,
    }),
  );
  const written = indexes(source, (token) => source.word(token) === "auto").map((token) => at(source, token));
  return [...written, ...declared.filter(({ start }) => isInBody(source, tokens.indexFrom(start)))];
}

function heads(source: SourceText, ending: RegExp): { name: number; last: number }[] {
  return indexes(
    source,
    (token) => isName(source, token) && source.wordAfter(token) === "(" && !isInBody(source, token),
  ).flatMap((name) => {
    let last = source.callEnd(name) ?? name;
    while (source.isIdentifier(source.tokens.next(last)))
      last = source.callEnd(source.tokens.next(last)) ?? source.tokens.next(last);
    return ending.test(source.wordAfter(last)) ? { name, last } : [];
  });
}

/** A prototype gets a twin with another name. */
function newPrototypes(source: SourceText): Place[] {
  const { tokens, bytes } = source;
  return heads(source, /^;$/).flatMap(({ name, last }) => {
    let first = name;
    while (!/^[;{}:]?$/.test(source.wordBefore(first))) first = tokens.previous(first);
    const end = tokens.end(tokens.next(last));
    const lead = `\n${bytes.slice(tokens.start(first), tokens.end(name))}`;
    const twin = `${lead}_twin${bytes.length}${bytes.slice(tokens.end(name), end)}`.replace(" override", "");
    return first === name
      ? []
      : { start: end + lead.length - 1, text: () => bytes.slice(0, end) + twin + bytes.slice(end) };
  });
}

/** A class gets a subclass, which must be concrete in the end. */
function subclasses(source: SourceText): Place[] {
  const { bytes, tokens } = source;
  return Array.from(bytes.matchAll(/\bclass (?:[A-Z_]+ )?(\w+)[^;{()]*\{/g)).flatMap(
    ({ 0: head, 1: base, index }) => {
      const close = source.closing(tokens.indexFrom(index + head.length - 1));
      if (close === undefined || source.wordAfter(close) !== ";") return [];
      const [end, name] = [tokens.end(tokens.next(close)), `Sub${bytes.length}`];
      const code = `\nclass ${name} : public ${base} {};\nstatic_assert(!__is_abstract(${name}), "");`;
      return { start: end + "\nclass ".length, text: () => bytes.slice(0, end) + code + bytes.slice(end) };
    },
  );
}

/** As they are, and without one of their labels. */
function switches(source: SourceText): Place[] {
  return indexes(source, (token) => source.word(token) === "switch").flatMap((token) => {
    const label = source.tokens.next(source.tokens.next(source.callEnd(token) ?? token));
    const isSimple = source.word(label) === "case" && source.word(label + 2) === ":";
    const damaged = { ...at(source, token), text: () => replaced(source, label, label + 2, "") };
    return [at(source, token), ...(isSimple ? [damaged] : [])];
  });
}

/** Two letters are swapped. */
function misspeltMembers(source: SourceText): Place[] {
  const members = indexes(
    source,
    (token) => /^(?:\.|->)$/.test(source.wordBefore(token)) && /^\w{5}/.test(source.word(token)),
  );
  return members.map((token) => ({
    ...at(source, token),
    text: () => replaced(source, token, token, source.word(token).replace(/^(..)(.)(.)/, "$1$3$2")),
  }));
}
