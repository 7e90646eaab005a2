// What the tokens around a name say about it.
import {
  isRecord,
  qualifiedName,
  type Declaration,
  type Entity,
  type EntityKind,
} from "../../base/entity.js";
import { nameId, Role } from "../../base/facts.js";
import { encloses } from "../../base/position.js";
import type { Found, Snapshot } from "../../index/snapshot.js";
import { accessBefore } from "../../syntax/access.js";
import { isKeyword, TAG_KEYWORDS } from "../../syntax/keywords.js";
import { isInactive, isPlaceholder, spellingOf, type Token, type Word, type Words } from "./words.js";

export function isQualified({ source, token }: Token): boolean {
  const first = source.wordBefore(token) === "~" ? source.tokens.previous(token) : token;
  return accessBefore(source, first) !== undefined;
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
  const access = accessBefore(source, token);
  if (access === "." || access === "->")
    return kind === "field" || kind === "method" || (isCpp && (kind === "variable" || kind === "enumerator"));
  if (TAG_KEYWORDS.has(before)) return isTag || (isCpp && kind === "template-parameter");
  return isCpp || !isTag;
}

/** Whether the token is a word of a pragma's own, as `once` and `parallel` are, or of its free text. */
export function isPragmaWord({ source, token, directive }: Word): boolean {
  if (directive !== "pragma") return false;
  const keyword = source.tokens.next(source.brackets.directiveAt(token)!.first);
  const before = source.code(keyword + 1, token - 1);
  if (/^(?:$|(?:mark|region|endregion)\b)/.test(before)) return true;
  const isInClause = (source.brackets.enclosing(token) ?? 0) > keyword || before.endsWith("unroll");
  return /^(?:omp|acc|GCC|clang|STDC)\b/.test(before) && !isInClause;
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
export function oldStyleParameterAt(snapshot: Snapshot, word: Word): Found<Declaration> | undefined {
  const { source, token, path } = word;
  if (word.directive || !/^[(,]$/.test(source.wordBefore(token))) return undefined;
  let closing = source.tokens.next(token);
  while (source.word(closing) === "," && source.isIdentifier(source.tokens.next(closing)))
    closing = source.tokens.next(source.tokens.next(closing));
  if (source.word(closing) !== ")" || !source.isIdentifier(source.tokens.next(closing))) return undefined;
  for (let at = closing; at < source.tokens.count && !/^[{}]$/.test(source.word(at)); at++) {
    if (source.word(at) !== source.word(token)) continue;
    const declared = snapshot
      .occurrencesAt(path, source.rangeOf(at).start)
      .find(
        ({ kind, roles }) => kind === "parameter" && roles & Role.Declaration && !(roles & Role.Unconfirmed),
      );
    const parameter = declared && snapshot.describe(declared.entity);
    const holders =
      parameter?.parent === undefined ? [] : [...snapshot.declarationsOf(parameter.parent, Role.Definition)];
    if (holders.some((holder) => holder.path === path && encloses(holder.extent, word.range)))
      return parameter;
  }
  return undefined;
}

/** What a qualified name in a macro's body may mean. One such as `::lib::Box` does not depend on the expansion. */
export function entitiesOfPath(snapshot: Snapshot, text: Words, word: Word): Entity[] {
  if (!word.macro || isInactive(word)) return [];
  const name = spellingOf(word);
  const { source, path } = word;
  let [first, written] = [word.token, `::${name}`];
  let isAbsolute = false;
  while (!isAbsolute && source.wordBefore(first) === "::") {
    const outer = source.tokens.previous(source.tokens.previous(first));
    if (/^[>)]$/.test(source.word(outer))) return [];
    isAbsolute =
      !source.isIdentifier(outer) || outer === word.macro.token || isKeyword(source.word(outer), true);
    if (isAbsolute) continue;
    if (isPlaceholder({ ...word, ...text.token(path, outer) })) return [];
    [first, written] = [outer, `::${source.word(outer)}${written}`];
  }
  if (first === word.token && !isAbsolute && source.wordAfter(first) !== "::") return [];
  return snapshot
    .entitiesNamed(nameId(name))
    .filter(({ kind }) => kind !== "constructor" && couldName(word, kind, true))
    .filter((entity) =>
      isAbsolute ? `::${qualifiedName(entity)}` === written : `::${qualifiedName(entity)}`.endsWith(written),
    );
}
