import { posix } from "node:path";
import type { FileEdit } from "../base/action.js";
import { sortedBy } from "../base/collections.js";
import type { Directive } from "./brackets.js";
import { editIn, lineStartAt, withCommentsAbove } from "./code-style.js";
import { TokenKind } from "./lexer.js";
import type { SourceText } from "./source-text.js";

export interface WrittenInclude {
  directive: Directive;
  /** The header's name, and its text with the quotes or angle brackets. */
  token: number;
  written: string;
}

/** Active or not. Those that name their header by a macro are left out. */
export function includesIn(source: SourceText): WrittenInclude[] {
  return source.brackets.directives.flatMap((directive) => {
    const token = source.tokens.next(source.tokens.next(directive.first));
    const isInclude =
      /^i(?:nclude|mport)$/.test(directive.name) && source.tokens.kind(token) === TokenKind.HeaderName;
    return isInclude ? { directive, token, written: source.word(token) } : [];
  });
}

/** The macro of an `#ifndef` around the whole file. */
export function guardOf(source: SourceText): string | undefined {
  const { tokens, brackets } = source;
  const [first, second] = brackets.directives.filter(({ name }) => name !== "pragma");
  const end = first?.conditional?.at(-1);
  if (!first || second?.name !== "define" || !end || first.conditional!.length !== 2) return undefined;
  const macro = source.wordAfter(tokens.next(second.first));
  const test = source.code(first.first + 1, first.last - 1).replace(/[ ()]/g, "");
  const isWhole = tokens.next(end.last) >= tokens.count;
  return isWhole && (test === `ifndef${macro}` || test === `if!defined${macro}`) ? macro : undefined;
}

/** How many `#if`s are open at a token, besides an include guard. */
export function conditionsAround(source: SourceText, token: number): number {
  const open = source.brackets.conditionals.filter(
    (parts) => parts[0]!.first < token && token < parts.at(-1)!.first,
  );
  return Math.max(0, open.length - Number(guardOf(source) !== undefined));
}

/**
 * Adds an `#include` to the group of leading ones that is most like it, and in order if the group is sorted.
 * `source` may be just the start of the file.
 */
export function addInclude(file: { path: string; source: SourceText }, written: string): FileEdit {
  const { source } = file;
  const { tokens, lines, bytes } = source;
  const { includes, end } = leadingDirectives(source);
  const line = `#include ${written}\n`;
  const after = (token: number, text = line): FileEdit => {
    const offset = lines.offset({ line: source.lastLineOf(token) + 1, character: 0 });
    return editIn(file, offset, offset, /[\r\n]/.test(bytes[offset - 1]!) ? text : `\n${text}`);
  };
  const before = (token: number): FileEdit => {
    const offset = token < tokens.count ? lineStartAt(source, tokens.start(token)) : bytes.length;
    return editIn(file, offset, offset, line);
  };
  // The comment that touches the first code is its documentation.
  if (includes.length === 0)
    return end === undefined ? before(withCommentsAbove(source, tokens.next(-1))) : after(end);

  const groups = groupsOf(source, includes);
  // A source's own header and its configuration come before all else.
  const stem = (name: string): string => posix.parse(name.replaceAll("\\", "/")).name;
  const first = stem(includes[0]!.written.slice(1, -1));
  const pinned =
    first === stem(file.path) || /config|pch|stdafx|common|precomp/i.test(first) ? includes[0] : undefined;
  const likeness = (group: WrittenInclude[]): number =>
    Math.max(...group.map((one) => similarity(one.written, written) / (one === pinned ? 100 : 1)));
  const group = sortedBy(groups, (one) => [-likeness(one)])[0]!;
  if (likeness(group) < 1) {
    const previous = written.startsWith("<") && pinned && groups[0]!.length === 1 ? pinned : includes.at(-1)!;
    const isApart =
      groups.length > 1 && likeness([previous]) * Number(groups.at(-1)!.includes(previous)) === 0;
    return after(previous.directive.last, isApart ? `\n${line}` : line);
  }
  const best = Math.min(likeness(group), 2);
  const alike = group.filter((one) => one !== pinned && similarity(one.written, written) >= best);
  const isSorted = alike.every((one, at) => at === 0 || alike[at - 1]!.written <= one.written);
  const next = isSorted ? alike.find((one) => one.written > written) : undefined;
  const previous = alike[next ? alike.indexOf(next) - 1 : alike.length - 1];
  return previous ? after(previous.directive.last) : before(next!.directive.first);
}

/** The includes before the first code, and the end of the defines before them, but none in an `#if` that ends there. */
function leadingDirectives(source: SourceText): { includes: WrittenInclude[]; end: number | undefined } {
  const { tokens, brackets } = source;
  const all = new Map(includesIn(source).map((include) => [include.directive, include]));
  const levels: { includes: WrittenInclude[]; end?: number }[] = [{ includes: [] }];
  let next = tokens.next(-1);
  for (const directive of brackets.directives) {
    if (directive.first !== next) break;
    next = tokens.next(directive.last);
    const { name } = directive;
    const level = levels.at(-1)!;
    if (name.startsWith("if")) levels.push({ includes: [] });
    else if (name === "endif" && levels.length > 1) {
      // `#ifdef HAVE_CONFIG_H` and feature macros must stay in front.
      const closed = levels.pop()!;
      if (closed.end !== undefined || closed.includes.length > 0) levels.at(-1)!.end = directive.last;
    } else if (all.has(directive)) level.includes.push(all.get(directive)!);
    else if (
      name === "pragma" ||
      (name === "define" && (level.end === undefined || isFeatureMacro(source, directive)))
    )
      level.end = directive.last;
  }
  return {
    includes: levels.find(({ includes }) => includes.length > 0)?.includes ?? [],
    end: levels.findLast(({ end }) => end !== undefined)?.end,
  };
}

function isFeatureMacro(source: SourceText, { first }: Directive): boolean {
  return /^(?:_|WIN32_|NO[A-Z]+$)/.test(source.wordAfter(source.tokens.next(first)));
}

/** Runs of lines with nothing but comments between them. */
function groupsOf(source: SourceText, includes: WrittenInclude[]): WrittenInclude[][] {
  const groups: WrittenInclude[][] = [];
  for (const include of includes) {
    const end = groups.at(-1)?.at(-1)!.directive.last;
    const start = withCommentsAbove(source, include.directive.first);
    if (end === start - 1 && source.lastLineOf(end) + 1 === source.firstLineOf(start))
      groups.at(-1)!.push(include);
    else groups.push([include]);
  }
  return groups;
}

/** 1 for the same brackets, 2 for the same extension too, and more for each folder in common. */
function similarity(a: string, b: string): number {
  if (a[0] !== b[0]) return 0;
  if (a.includes(".") !== b.includes(".")) return 1;
  const [one, other] = [a, b].map((written) => written.slice(1).split("/").slice(0, -1)) as [
    string[],
    string[],
  ];
  const shared = [...one, undefined].findIndex((folder, at) => folder === undefined || folder !== other[at]);
  return 2 + shared + Number(shared === one.length && shared === other.length) / 2;
}
