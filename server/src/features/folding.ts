import { sortedBy } from "../base/collections.js";
import type { Range } from "../base/position.js";
import type { Directive } from "../syntax/brackets.js";
import { TokenKind } from "../syntax/lexer.js";
import { SourceText } from "../syntax/source-text.js";

export interface Fold extends Range {
  kind?: "comment" | "imports" | "region";
  /** Its last line goes on with something that should stay in sight, such as the closing brace. */
  sharesLastLine?: boolean;
}

export interface FoldingOptions {
  wholeLines?: boolean;
  /** Past so many, the innermost are left out. */
  limit?: number;
}

const LINE_END = /[\r\n]/;
const SECTION_LABEL = /^(?:case|default|public|protected|private)$/;
const MAX_LABEL_TOKENS = 32;

/** What can be folded away, in order. Any two are nested or apart. It needs no parse, and holds in inactive code too. */
export function folds(text: string, { wholeLines = false, limit = Infinity }: FoldingOptions = {}): Fold[] {
  const source = SourceText.fromText(text);
  const all = [blocks, sections, branches, regions, includes, longDirectives, comments].flatMap((find) =>
    find(source),
  );
  const shaped = all
    .map((fold) =>
      wholeLines && fold.sharesLastLine ? { ...fold, end: { line: fold.end.line - 1, character: 0 } } : fold,
    )
    .filter(({ start, end }) => start.line < end.line);
  const nested = nest(shaped, wholeLines);
  const kept = new Set(sortedBy(nested, ({ depth }) => [depth]).slice(0, limit));
  return nested.filter((one) => kept.has(one)).map(({ fold }) => fold);
}

/** Editors cannot show folds that cross, as a brace and an `#if` may, nor two on one line if they fold by lines. */
function nest(all: Fold[], wholeLines: boolean): { fold: Fold; depth: number }[] {
  const nested: { fold: Fold; depth: number }[] = [];
  const around: Fold[] = [];
  for (const fold of sortedBy(all, ({ start, end }) => [start.line, -end.line])) {
    while (around.length > 0 && around.at(-1)!.end.line <= fold.start.line) around.pop();
    const outer = around.at(-1);
    if (outer && (outer.end.line < fold.end.line || (wholeLines && outer.start.line === fold.start.line)))
      continue;
    nested.push({ fold, depth: around.length });
    around.push(fold);
  }
  return nested;
}

function blocks(source: SourceText): Fold[] {
  const { tokens, lines, brackets } = source;
  return brackets.pairs
    .filter(([opening, closing]) => source.lastLineOf(opening) < source.firstLineOf(closing))
    .map(([opening, closing]) => ({
      ...lines.range(tokens.end(opening), tokens.start(closing)),
      sharesLastLine: true,
    }));
}

/** What follows `case 1:` or `public:`, up to the next such label. */
function sections(source: SourceText): Fold[] {
  const { tokens } = source;
  const found: Fold[] = [];
  for (const [opening, closing] of source.brackets.pairs) {
    if (tokens.spelling(opening) !== "{") continue;
    let colon: number | undefined;
    for (let token = opening + 1; token <= closing; token = (source.closing(token) ?? token) + 1) {
      const next = colonOfLabel(source, token);
      if (next === undefined && token < closing) continue;
      let last = tokens.previous(token);
      if (tokens.kind(last) === TokenKind.DirectiveEnd) last = tokens.previous(last);
      if (colon !== undefined)
        found.push({
          ...between(source, colon, last),
          sharesLastLine: source.lastLineOf(last) === source.firstLineOf(token),
        });
      colon = next;
    }
  }
  return found;
}

function colonOfLabel(source: SourceText, token: number): number | undefined {
  const word = source.isIdentifier(token) ? source.tokens.spelling(token) : "";
  if (!SECTION_LABEL.test(word)) return undefined;
  // Qt has `public slots:`.
  const last = token + (word === "case" ? MAX_LABEL_TOKENS : 2);
  for (let at = token + 1; at <= last && source.word(at) !== ";"; at++)
    if (source.word(at) === ":") return at;
  return undefined;
}

function branches(source: SourceText): Fold[] {
  return source.brackets.conditionals.flatMap((directives) =>
    directives.slice(1).map((next, at) => upTo(source, directives[at]!, next)),
  );
}

function regions(source: SourceText): Fold[] {
  const open: Directive[] = [];
  return source.brackets.directives.flatMap((directive) => {
    const word = directive.name === "pragma" ? source.word(directive.first + 2) : "";
    if (word === "region") open.push(directive);
    const start = word === "endregion" ? open.pop() : undefined;
    return start ? { ...upTo(source, start, directive), kind: "region" as const } : [];
  });
}

function includes(source: SourceText): Fold[] {
  const runs = runsOf(
    source.brackets.directives.filter(({ name }) => /^(?:include|import)/.test(name)),
    (earlier, later) => source.tokens.next(earlier.last) === later.first,
  );
  return runs.map(([first, last]) => ({ ...between(source, first.last, last.last), kind: "imports" }));
}

function longDirectives(source: SourceText): Fold[] {
  return source.brackets.directives
    .filter(({ name }) => name === "define")
    .map(({ first, last }) => ({
      start: source.lines.endOfLine(source.firstLineOf(first)),
      end: source.rangeOf(last).end,
    }));
}

/** Block comments, runs of lines that are all comment, and raw strings. */
function comments(source: SourceText): Fold[] {
  const { tokens, bytes, lines } = source;
  const found: Fold[] = [];
  const wholeLines: number[] = [];
  for (let token = 0; token < tokens.count; token++) {
    const kind = tokens.kind(token);
    if (kind !== TokenKind.Comment && kind !== TokenKind.Literal) continue;
    const [start, end] = [tokens.start(token), tokens.end(token)];
    if (bytes.startsWith("//", start)) {
      if (token === 0 || source.lastLineOf(token - 1) < source.firstLineOf(token)) wholeLines.push(token);
    } else if (LINE_END.test(bytes.slice(start, end))) {
      const isComment = kind === TokenKind.Comment;
      const isClosed = isComment && bytes.startsWith("*/", end - 2);
      found.push({
        ...lines.range(start + (isComment ? 2 : 0), end - (isClosed ? 2 : 0)),
        kind: isComment ? "comment" : undefined,
        sharesLastLine:
          token + 1 < tokens.count && source.firstLineOf(token + 1) === source.lastLineOf(token),
      });
    }
  }
  const runs = runsOf(
    wholeLines,
    (above, below) => source.lastLineOf(above) + 1 === source.firstLineOf(below),
  );
  for (const [first, last] of runs)
    found.push({ ...lines.range(tokens.start(first) + 2, tokens.end(last)), kind: "comment" });
  return found;
}

function runsOf<Item>(items: Item[], follows: (earlier: Item, later: Item) => boolean): [Item, Item][] {
  const runs: [Item, Item][] = [];
  for (const item of items) {
    const run = runs.at(-1);
    if (run && follows(run[1], item)) run[1] = item;
    else runs.push([item, item]);
  }
  return runs;
}

function between({ lines, tokens }: SourceText, after: number, last: number): Range {
  return lines.range(tokens.end(after), tokens.end(last));
}

function upTo(source: SourceText, from: Directive, next: Directive): Range {
  return {
    start: source.rangeOf(from.last).end,
    end: source.lines.endOfLine(source.firstLineOf(next.first) - 1),
  };
}
