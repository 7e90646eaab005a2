import { readMacro } from "../ast/macros.js";
import type { Found, Index } from "../index/view.js";
import { memoize } from "../model/collections.js";
import { isRecord, type Declaration, type EntityKind } from "../model/entity.js";
import { nameId, Role, type Occurrence } from "../model/facts.js";
import { encloses, touches, type FilePosition, type Location } from "../model/position.js";
import { TAG_KEYWORDS } from "../source/keywords.js";
import { TokenKind } from "../source/lexer.js";
import { SourceText } from "../source/source-text.js";

export interface Token extends Location {
  source: SourceText;
  token: number;
}

/** A token that spells some name, with all that the index has there. */
export interface Word extends Token {
  facts: Found<Occurrence>[];
  /** The keyword of the directive that it stands in. */
  directive?: string;
  /** The name of the macro in whose parameters or body it stands. */
  macro?: Token;
}

/** Finds names by reading the text, so that a place of which the index knows nothing is noticed too. */
export class Words {
  readonly sourceOf = memoize(
    (path: string) => new SourceText(Buffer.from(this.index.textOf(path) ?? "").toString("latin1")),
  );
  private readonly byName = memoize((name: string) => memoize((path: string) => this.find(name, path)));

  constructor(private readonly index: Index) {}

  in(path: string, name: string): Word[] {
    return this.byName(name)(path);
  }

  /** The files that hold something of this name which is not local. */
  filesNaming(name: string): string[] {
    const { index } = this;
    const entities = [name, `~${name}`].flatMap((spelling) => index.entitiesNamed(nameId(spelling)));
    const rows = [nameId(name), ...entities.map(({ id }) => id)].flatMap((id) => index.rowsOf(id));
    return [...new Set(rows.flatMap(({ path, declarationsOnly }) => (declarationsOnly ? [] : path)))].sort();
  }

  /** The identifier that a cursor touches, or the one behind the `~` that it is on. */
  at({ path, position }: FilePosition): Word | undefined {
    const source = this.sourceOf(path);
    const token = source.tokens.indexFrom(source.lines.offset(position));
    const touched = [token, token - 1].find(
      (near) => source.isIdentifier(near) && touches(source.rangeOf(near), position),
    );
    const found = touched ?? (source.word(token) === "~" ? source.tokens.next(token) : -1);
    if (source.isIdentifier(found))
      return this.in(path, source.word(found)).find((word) => word.token === found);
    return /^"\w+"$/.test(source.word(token)) ? this.quoted(path, token)[0] : undefined;
  }

  tokenAt({ path, range }: Location): Token {
    const source = this.sourceOf(path);
    return this.token(path, source.tokens.indexFrom(source.lines.offset(range.start)));
  }

  token(path: string, token: number): Token {
    const source = this.sourceOf(path);
    return { path, source, token, range: source.rangeOf(token) };
  }

  private find(name: string, path: string): Word[] {
    const source = this.sourceOf(path);
    const { tokens } = source;
    const bytes = Buffer.from(name).toString("latin1");
    const words: Word[] = [];
    let keyword = -1;
    for (let token = 0; token < tokens.count; token++) {
      const kind = tokens.kind(token);
      if (kind === TokenKind.DirectiveStart) keyword = tokens.next(token);
      else if (kind === TokenKind.DirectiveEnd) keyword = -1;
      else if (kind === TokenKind.Literal && tokens.spelling(token) === `"${bytes}"`)
        words.push(...this.quoted(path, token));
      else if (kind === TokenKind.Identifier && token !== keyword && tokens.spelling(token) === bytes) {
        const directive = source.word(keyword) || undefined;
        const defined = tokens.next(keyword);
        const macro = directive === "define" && token > defined ? this.token(path, defined) : undefined;
        const place = this.token(path, token);
        words.push({ ...place, directive, macro, facts: this.factsAt(place) });
      }
    }
    return words;
  }

  private factsAt({ path, source, token, range }: Token): Found<Occurrence>[] {
    const tilde = source.wordBefore(token) === "~" ? source.tokens.previous(token) : undefined;
    const before = tilde === undefined ? [] : this.index.occurrencesAt(path, source.rangeOf(tilde).start);
    return [
      ...this.index.occurrencesAt(path, range.start),
      ...before.filter(({ kind }) => kind === "destructor"),
    ];
  }

  /** Attributes such as `alias` name their target in a string. */
  private quoted(path: string, token: number): Word[] {
    const source = this.sourceOf(path);
    const range = source.lines.range(source.tokens.start(token) + 1, source.tokens.end(token) - 1);
    const facts = this.index.occurrencesAt(path, range.start);
    return facts.length > 0 ? [{ path, source, token, range, facts }] : [];
  }
}

export function spellingOf({ source, token }: Token): string {
  return source.word(token).replaceAll('"', "");
}

export function mentionAt({ facts }: Word): Found<Occurrence> | undefined {
  return facts.find(({ kind, roles }) => !kind && !(roles & (Role.Pasted | Role.Implicit)));
}

/** No configuration compiles it. */
export function isInactive({ facts }: Word): boolean {
  return facts.length > 0 && facts.every(({ roles }) => roles & Role.Inactive);
}

export function isMacroParameter({ source, token, macro }: Word): boolean {
  const parameters = macro ? readMacro(source, macro.token).parameterTokens : [];
  return parameters.some((parameter) => source.word(parameter) === source.word(token));
}

/** In a macro's body, it stands for a parameter or is only a piece of a name. */
export function isPlaceholder(word: Word): boolean {
  const { source, token } = word;
  return source.wordBefore(token) === "##" || source.wordAfter(token) === "##" || isMacroParameter(word);
}

export function isQualified({ source, token }: Token): boolean {
  const previous = source.tokens.previous(token);
  const isPrefixed = /^(?:~|template)$/.test(source.word(previous));
  return /^(?:\.|->|::)$/.test(isPrefixed ? source.wordBefore(previous) : source.word(previous));
}

/** Whether the neighbours of a token let it name something of this kind. */
export function couldName({ source, token }: Token, kind: EntityKind, isCpp: boolean): boolean {
  const [before, after] = [source.wordBefore(token), source.wordAfter(token)];
  const isTag = isRecord(kind) || kind === "enum";
  if (kind === "macro") return true;
  if (kind === "label") return /^(?:goto|&&|__label__)$/.test(before) || after === ":";
  if (before === "goto") return false;
  if (after === "::")
    return isTag || kind === "typedef" || kind === "template-parameter" || kind.startsWith("namespace");
  if (before === "." || before === "->")
    return kind === "field" || kind === "method" || (isCpp && (kind === "variable" || kind === "enumerator"));
  if (TAG_KEYWORDS.has(before)) return isTag || (isCpp && kind === "template-parameter");
  return isCpp || !isTag;
}

/** For the name that a using-declaration ends in, the text before it. */
export function usingBefore({ source, token, macro }: Word): string | undefined {
  if (macro || source.wordAfter(token) !== ";") return undefined;
  let first = token;
  while (!/^(?:using|[;{}]|)$/.test(source.word(first))) first = source.tokens.previous(first);
  const text = source.code(first, token - 1);
  return /^using\b[^,=]*::$/.test(text) ? text : undefined;
}

/** In `f(a) int a; {`, the parameter that the first `a` lists. */
export function oldStyleParameterAt(index: Index, word: Word): Found<Declaration> | undefined {
  const { source, token, path } = word;
  if (word.directive || !/^[(,]$/.test(source.wordBefore(token))) return undefined;
  let closing = source.tokens.next(token);
  while (source.word(closing) === "," && source.isIdentifier(source.tokens.next(closing)))
    closing = source.tokens.next(source.tokens.next(closing));
  if (source.word(closing) !== ")" || !source.isIdentifier(source.tokens.next(closing))) return undefined;
  for (let at = closing; at < source.tokens.count && !/^[{}]$/.test(source.word(at)); at++) {
    if (source.word(at) !== source.word(token)) continue;
    const declared = index
      .occurrencesAt(path, source.rangeOf(at).start)
      .find(
        ({ kind, roles }) => kind === "parameter" && roles & Role.Declaration && !(roles & Role.Unconfirmed),
      );
    const parameter = declared && index.describe(declared.entity);
    const holders =
      parameter?.parent === undefined ? [] : [...index.declarationsOf(parameter.parent, Role.Definition)];
    if (holders.some((holder) => holder.path === path && encloses(holder.extent, word.range)))
      return parameter;
  }
  return undefined;
}
