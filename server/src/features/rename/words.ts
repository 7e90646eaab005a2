import { lowerBound, memoize } from "../../base/collections.js";
import { nameId, Role, type Occurrence } from "../../base/facts.js";
import { touches, type FilePosition, type Location } from "../../base/position.js";
import type { Found, Snapshot } from "../../index/snapshot.js";
import { parameterTokensOf } from "../../syntax/macro-directives.js";
import { isInModuleLine } from "../../syntax/modules.js";
import type { SourceText } from "../../syntax/source-text.js";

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
  private readonly byName = memoize((name: string) => memoize((path: string) => this.find(name, path)));

  constructor(private readonly snapshot: Snapshot) {}

  in(path: string, name: string): Word[] {
    return this.byName(name)(path);
  }

  /** Those in the same `#define` as the word. */
  inMacro({ path, source, macro }: Word, name: string): Word[] {
    return this.between(path, name, macro!.token, source.directiveEnd(macro!.token));
  }

  /** Those after token `before` and before token `after`. */
  between(path: string, name: string, before: number, after: number): Word[] {
    const words = this.in(path, name);
    const countBelow = (limit: number): number => lowerBound(words.length, (at) => words[at]!.token < limit);
    return words.slice(countBelow(before + 1), countBelow(after));
  }

  /** Those in the definition of a macro. */
  inDefinition({ path, range }: Location, name: string): Word[] {
    const { source, token } = this.tokenAt({ path, range });
    return source.brackets.directiveAt(token)
      ? this.between(path, name, token - 1, source.directiveEnd(token))
      : [];
  }

  /** The files that hold something of this name which is not local. */
  filesNaming(name: string): string[] {
    const { snapshot } = this;
    const entities = [name, `~${name}`].flatMap((spelling) => snapshot.entitiesNamed(nameId(spelling)));
    const rows = [nameId(name), ...entities.map(({ id }) => id)].flatMap((id) => snapshot.rowsOf(id));
    return [...new Set(rows.flatMap(({ path, declarationsOnly }) => (declarationsOnly ? [] : path)))].sort();
  }

  /** The identifier that a cursor touches, or the one behind the `~` that it is on. */
  at({ path, position }: FilePosition): Word | undefined {
    const source = this.snapshot.sourceOf(path);
    const token = source.tokenAt(position);
    const touched = [token, token - 1].find(
      (near) => source.isIdentifier(near) && touches(source.rangeOf(near), position),
    );
    const found = touched ?? (source.word(token) === "~" ? source.tokens.next(token) : -1);
    if (source.isIdentifier(found))
      return (
        this.prefixed(path, found)[0] ??
        this.in(path, source.word(found)).find((word) => word.token === found)
      );
    return /^"\w+"$/.test(source.word(token)) ? this.quoted(path, token)[0] : undefined;
  }

  tokenAt({ path, range }: Location): Token {
    return this.token(path, this.snapshot.sourceOf(path).tokenAt(range.start));
  }

  token(path: string, token: number): Token {
    const source = this.snapshot.sourceOf(path);
    return { path, source, token, range: source.rangeOf(token) };
  }

  private find(name: string, path: string): Word[] {
    const source = this.snapshot.sourceOf(path);
    const { tokens, brackets } = source;
    const prefixed = [`$${name}`, `_${name}`].filter((word) => source.bytes.includes(word));
    const spelling = [name, ...prefixed].flatMap((word) => source.tokensSpelling(word));
    return spelling
      .sort((a, b) => a - b)
      .flatMap((token) => {
        if (source.isIdentifier(token) && source.word(token) !== name) return this.prefixed(path, token);
        if (!source.isIdentifier(token) && source.word(token) !== `"${name}"`) return [];
        if (!source.isIdentifier(token)) return this.quoted(path, token);
        const directive = brackets.directiveAt(token);
        const keyword = directive ? tokens.next(directive.first) : -1;
        if (token === keyword || (isInModuleLine(source, token) && this.snapshot.viewpoint.isCpp(path)))
          return [];
        const defined = tokens.next(keyword);
        const macro = directive?.name === "define" && token > defined ? this.token(path, defined) : undefined;
        const place = this.token(path, token);
        return {
          path,
          source,
          token,
          range: place.range,
          directive: directive?.name,
          macro,
          facts: this.factsAt(place),
        };
      });
  }

  private factsAt({ path, source, token, range }: Token): Found<Occurrence>[] {
    const tilde = source.wordBefore(token) === "~" ? source.tokens.previous(token) : undefined;
    const before = tilde === undefined ? [] : this.snapshot.occurrencesAt(path, source.rangeOf(tilde).start);
    return [
      ...this.snapshot.occurrencesAt(path, range.start),
      ...before.filter(({ kind }) => kind === "destructor"),
    ];
  }

  /** Assembly puts `$` before an immediate, and on some systems `_` before a C name. */
  private prefixed(path: string, token: number): Word[] {
    const source = this.snapshot.sourceOf(path);
    const range = source.lines.range(source.tokens.start(token) + 1, source.tokens.end(token));
    const facts = /^[$_]./.test(source.word(token)) ? this.snapshot.occurrencesAt(path, range.start) : [];
    return facts.length > 0 ? [{ path, source, token, range, facts }] : [];
  }

  /** Attributes such as `alias` name their target in a string. */
  private quoted(path: string, token: number): Word[] {
    const source = this.snapshot.sourceOf(path);
    const range = source.lines.range(source.tokens.start(token) + 1, source.tokens.end(token) - 1);
    const facts = this.snapshot.occurrencesAt(path, range.start);
    return facts.length > 0 ? [{ path, source, token, range, facts }] : [];
  }
}

export function spellingOf({ source, token, range }: Token): string {
  const word = source.word(token);
  const hasPrefix = /^[$_]/.test(word) && source.lines.offset(range.start) > source.tokens.start(token);
  return hasPrefix ? word.slice(1) : word.replaceAll('"', "");
}

export function mentionAt({ facts }: Word): Found<Occurrence> | undefined {
  return facts.find(({ kind, roles }) => !kind && !(roles & (Role.Pasted | Role.Implicit)));
}

/** No configuration compiles it. */
export function isInactive({ facts }: Word): boolean {
  return facts.length > 0 && facts.every(({ roles }) => roles & Role.Inactive);
}

export function isMacroParameter({ source, token, macro }: Word): boolean {
  const parameters = macro ? parameterTokensOf(source, macro.token) : [];
  return parameters.some((parameter) => source.word(parameter) === source.word(token));
}

/** In a macro's body, it stands for a parameter or is only a piece of a name. */
export function isPlaceholder(word: Word): boolean {
  const { source, token } = word;
  return source.wordBefore(token) === "##" || source.wordAfter(token) === "##" || isMacroParameter(word);
}
