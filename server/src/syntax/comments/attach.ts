import type { EntityKind } from "../../base/entity.js";
import { TokenKind, type Tokens } from "../lexer.js";
import { isIncludeGuard } from "./directives.js";
import { isComment, lineStart, pointsBack, type Span, textOf } from "./layout.js";
import { leadingComment, mentions, type RankedComment } from "./leading.js";
import { Rank, rankComment } from "./rank.js";
import {
  commentBehind,
  commentBehindBrace,
  commentBehindMacro,
  commentBehindParameter,
  followsCommentedParameter,
} from "./trailing.js";

/** Where a declaration is written, as offsets into the text of its file. */
export interface DeclarationSite {
  kind: EntityKind;
  local?: boolean;
  start: number;
  name: number;
  end: number;
}

interface DeclarationTokens extends Span {
  name: number;
}

const TAGS = new Set<EntityKind>(["class", "struct", "union", "enum"]);
/** These come in lists, where a comment above is as often a heading for several. */
const LISTED = new Set<EntityKind>([
  "field",
  "enumerator",
  "macro",
  "variable",
  "parameter",
  "template-parameter",
]);

/** The comment that documents a declaration, as written, markers included. */
export function findComment(tokens: Tokens, site: DeclarationSite): string | undefined {
  const span = findCommentSpan(tokens, site);
  return span && textOf(tokens, span);
}

export function findCommentSpan(tokens: Tokens, site: DeclarationSite): Span | undefined {
  const first = tokens.indexFrom(site.start);
  if (first >= tokens.count) return undefined;
  const last = Math.max(first, tokens.indexFrom(site.end - 1));
  // The name of an unnamed parameter lies behind its extent.
  const name = Math.min(last, Math.max(first, tokens.indexFrom(site.name)));
  const declaration = { first, name, last };
  if (TAGS.has(site.kind) && isMereMention(tokens, declaration)) return undefined;

  const above = findAbove(tokens, declaration, site);
  const behind = findBehind(tokens, declaration, site.kind);
  if (!behind) return above?.span;
  const rank = rankComment(textOf(tokens, behind));
  if (rank <= Rank.Noise) return above?.span;
  if (!above || rank > above.rank) return behind;
  const isHeading = LISTED.has(site.kind) && !mentions(above.text, tokens.spelling(name));
  return rank === above.rank && isHeading ? behind : above.span;
}

/** In C, `struct node *next;` may declare `node`, yet its comment is about `next`. */
function isMereMention(tokens: Tokens, { first, name, last }: DeclarationTokens): boolean {
  if (last !== name || first === name || tokens.spelling(first - 1) === "typedef") return false;
  return !/^[;{:<]$/.test(tokens.spelling(tokens.next(last)));
}

function findAbove(
  tokens: Tokens,
  { first, name }: DeclarationTokens,
  { kind, local }: DeclarationSite,
): RankedComment | undefined {
  if (kind === "macro") {
    const hash = tokens.previous(tokens.previous(name));
    const isWritten = tokens.kind(hash) === TokenKind.DirectiveStart;
    return isWritten && !isIncludeGuard(tokens, name) ? leadingComment(tokens, hash, name) : undefined;
  }
  if (isParameter(kind))
    return opensListItem(tokens, first) ? leadingComment(tokens, first, name) : undefined;
  // What a macro declares inside its own body is not what the comment on its call is about.
  if (local && first === name && kind === "variable") return undefined;
  const declarator = laterDeclarator(tokens, first, name);
  return (
    (declarator === undefined ? undefined : leadingComment(tokens, declarator, name)) ??
    leadingComment(tokens, first, name)
  );
}

function findBehind(tokens: Tokens, declaration: DeclarationTokens, kind: EntityKind): Span | undefined {
  const { first, name, last } = declaration;
  if (kind === "macro") return commentBehindMacro(tokens, name, last);
  if (isParameter(kind))
    return opensListItem(tokens, first) ? commentBehindParameter(tokens, declaration) : undefined;
  const behind = commentBehind(tokens, last, kind === "field" || kind === "variable");
  if (tokens.spelling(last) === "}" && !(behind && pointsBack(tokens, behind.first))) {
    // Behind the end of a long body, a comment only says what ends there.
    if (lineStart(tokens, last) > name) return commentBehindBrace(tokens, name, last);
  }
  const isLastParameters =
    behind && lineStart(tokens, last) > name && followsCommentedParameter(tokens, last);
  return isLastParameters ? undefined : behind;
}

function isParameter(kind: EntityKind): boolean {
  return kind === "parameter" || kind === "template-parameter";
}

/** False for a parameter that a macro wrote, which lies on the call and would take its comment. */
function opensListItem(tokens: Tokens, first: number): boolean {
  return /^[(,<\]]$/.test(tokens.spelling(tokens.previous(first)));
}

/** In `int a, *b;`, where `*b` starts, if a comment stands before it. */
function laterDeclarator(tokens: Tokens, first: number, name: number): number | undefined {
  let at = name;
  while (at > first && /^[*&(]/.test(tokens.spelling(at - 1))) at--;
  return at > first && isComment(tokens, at - 1) && tokens.spelling(tokens.previous(at)) === ","
    ? at
    : undefined;
}
