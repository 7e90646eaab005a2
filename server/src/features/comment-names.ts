import { preferring, sortedBy } from "../base/collections.js";
import { isFunction, isRecord, qualifiedName, type Declaration } from "../base/entity.js";
import { Role } from "../base/facts.js";
import { splitLines, touches, type FilePosition } from "../base/position.js";
import { Read } from "../index/lookups.js";
import type { Snapshot } from "../index/snapshot.js";
import { TokenKind } from "../syntax/lexer.js";
import type { SourceText } from "../syntax/source-text.js";
import { targetsOf, type Subject, type Target } from "./targets.js";

const QUALIFIED_NAME = /[\p{L}_$][\p{L}\p{N}_$]*(?:(?:::|#)[\p{L}_$][\p{L}\p{N}_$]*)*/gu;

/** The word of a comment at the position, with the qualifiers before it. */
export function nameInComment(snapshot: Snapshot, { path, position }: FilePosition): string | undefined {
  const source = snapshot.sourceOf(path);
  const offset = source.lines.offset(position);
  const token = source.tokens.indexFrom(offset - 1);
  if (source.tokens.kind(token) !== TokenKind.Comment || source.tokens.start(token) >= offset)
    return undefined;
  const line = splitLines(snapshot.textOf(path) ?? "")[position.line] ?? "";
  for (const { 0: name, index } of line.matchAll(QUALIFIED_NAME)) {
    const before = position.character - index;
    if (before < 0 || before > name.length) continue;
    const end = before + /^:*[^:#]*/.exec(name.slice(before))![0].length;
    // `@file` and `\param` are commands.
    return /[@\\]/.test(line[index - 1] ?? "") ? undefined : name.slice(0, end).replaceAll("#", "::");
  }
  return undefined;
}

/** What a name in a comment means, if it can be only one thing. */
export function targetsInComment(snapshot: Snapshot, subject: Subject): Target[] {
  const name = "position" in subject ? nameInComment(snapshot, subject) : undefined;
  if (name === undefined || !("position" in subject)) return [];
  const { path, position } = subject;
  const source = snapshot.sourceOf(path);
  const comment = source.tokenAt(position);
  const declared = snapshot.declarationsIn(path, (row) => snapshot.viewpoint.owns(row));
  const next = endOfHead(source, comment);
  const isNext = ({ range }: Declaration): boolean => {
    const token = source.tokenAt(range.start);
    return comment <= token && token < next;
  };
  const around = declared.filter((one) => !one.local && (touches(one.extent, position) || isNext(one)));
  const functions = around.filter(({ kind }) => isFunction(kind));
  const locals = declared.filter(
    (one) =>
      one.local &&
      one.name === name &&
      (isNext(one) || functions.some(({ extent }) => touches(extent, one.range.start))),
  );
  const [local] = sortedBy(locals, (one) => [!isNext(one), Math.abs(one.range.start.line - position.line)]);
  if (local) return [local];

  snapshot.lookups.words.set(name.replace(/.*::/, ""), Read.Declarations);
  const scopes = around.map((one) => (isFunction(one.kind) ? one.scope : qualifiedName(one)));
  const [innermost = ""] = sortedBy(scopes, ({ length }) => [-length]);
  for (const parts = innermost.split("::").filter(Boolean); ; parts.pop()) {
    const written = parts.length > 0 ? `::${parts.join("::")}::${name}` : name;
    const found = targetsOf(snapshot, { name: written }).filter(({ kind }) => kind && kind !== "constructor");
    if (found.length > 0 || parts.length === 0) return onlyOne(snapshot, found);
  }
}

function onlyOne(snapshot: Snapshot, targets: Target[]): Target[] {
  const isSeen = ({ id }: Target): boolean =>
    snapshot.rowsOf(id, Role.Declaration).some(({ path }) => snapshot.viewpoint.sees(path));
  // Another unit's static is hidden by one's own, but a name that two classes have is never decided by an `#include`.
  const isPrivate = ({ id, kind }: Target): boolean =>
    kind === "macro" || snapshot.describe(id)?.internal === true;
  const near = targets.every(isPrivate) ? preferring(targets, isSeen) : targets;
  const isAliasOfOther = ({ id, kind }: Target): boolean =>
    kind === "typedef" &&
    near.some((other) => isRecord(other.kind) && other.id === snapshot.describe(id)?.typeEntity);
  const distinct = near.filter((target) => !isAliasOfOther(target));
  return distinct.length === 1 ? distinct : [];
}

/** The token that ends the head of the declaration after a comment. */
function endOfHead(source: SourceText, comment: number): number {
  let token = comment;
  while (token < source.tokens.count && !/^[;{}]$/.test(source.word(token))) token++;
  return token;
}
