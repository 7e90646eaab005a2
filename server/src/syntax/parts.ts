import { append } from "../base/collections.js";
import type { Stretch } from "./hollow.js";
import { TokenKind } from "./lexer.js";
import type { SourceText } from "./source-text.js";

/** A declaration at file or namespace scope that matters only to code which spells one of its names. */
export interface Part extends Stretch {
  names: string[];
}

const OPENS_SCOPE = /^(?:(?:inline )?namespace\b[\w :]*|extern ?"[^"]*" ?)\{$/;
const COPIED_DOCUMENTATION = /[@\\]copy(?:doc|brief|details)\s+[\w:~]+/g;

/**
 * Cuts the active code at file and namespace scope behind each `;` and each of `bodies`. A piece with a directive in it
 * is left out. Empty if the braces do not match.
 */
export function topLevelPieces(source: SourceText, bodies: Stretch[], inactive: Stretch[]): Stretch[] {
  const { tokens, bytes } = source;
  const bodyEnds = new Set(bodies.map(({ end }) => end));
  const skipped = inactive.toReversed();
  const pieces: Stretch[] = [];
  let [first, depth, scopes, hasDirective] = [-1, 0, 0, false];
  for (let token = 0; token < tokens.count; token++) {
    const [kind, start] = [tokens.kind(token), tokens.start(token)];
    while (skipped.length > 0 && skipped.at(-1)!.end <= start) skipped.pop();
    if (kind === TokenKind.DirectiveStart) {
      hasDirective ||= first >= 0;
      token = source.directiveEnd(token);
      continue;
    }
    if (kind === TokenKind.Comment || start >= (skipped.at(-1)?.start ?? Infinity)) continue;
    if (first < 0) [first, hasDirective] = [token, false];
    const mark = kind === TokenKind.Punctuation ? bytes[start] : "";
    const isScope =
      depth === 0 && (mark === "}" || (mark === "{" && OPENS_SCOPE.test(source.code(first, token))));
    if (isScope) {
      scopes += mark === "{" ? 1 : -1;
      if (scopes < 0) return [];
      first = -1;
    } else if (mark === "{" || mark === "(") depth++;
    else if (mark === "}" || mark === ")") depth--;
    if (first >= 0 && depth === 0 && (mark === ";" || (mark === "}" && bodyEnds.has(start + 1)))) {
      if (!hasDirective) pieces.push({ start: tokens.start(first), end: start + 1 });
      first = -1;
    }
  }
  return depth === 0 && scopes === 0 ? pieces : [];
}

/** Those of the ordered `parts` that the code up to `end` does not name outside `hollow` bodies, even by way of others. */
export function unneededParts<Item extends Part>(
  source: SourceText,
  parts: Item[],
  hollow: Stretch[],
  end = source.bytes.length,
): Item[] {
  const { tokens, bytes } = source;
  const byName = new Map<string, Item[]>();
  for (const part of parts) for (const name of part.names) append(byName, name, part);
  const unneeded = new Set(parts);
  const due: Stretch[] = [...parts, { start: end }].map(({ start }, at) => ({
    start: parts[at - 1]?.end ?? 0,
    end: start,
  }));
  const need = (name: string): void => {
    for (const part of byName.get(name) ?? []) if (unneeded.delete(part)) due.push(part);
    byName.delete(name);
  };
  for (const [command] of bytes.matchAll(COPIED_DOCUMENTATION)) command.split(/\W+/).forEach(need);
  const hollowEnds = new Map(hollow.map((body) => [body.start, body.end]));
  for (let stretch; (stretch = due.pop());) {
    for (let token = tokens.indexFrom(stretch.start); token < tokens.count; token++) {
      const start = tokens.start(token);
      if (start >= stretch.end) break;
      if (source.isIdentifier(token)) need(source.word(token));
      else if (hollowEnds.has(start)) token = tokens.indexFrom(hollowEnds.get(start)! - 1);
    }
  }
  return [...unneeded];
}
