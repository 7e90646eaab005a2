import { Role, type Occurrence } from "../base/facts.js";
import { TAG_KEYWORDS } from "../syntax/keywords.js";
import { TokenKind } from "../syntax/lexer.js";
import type { SourceText } from "../syntax/source-text.js";
import type { OutlineItem } from "./outline.js";

const WANTED = Role.Inactive | Role.Definition;

/** The functions and types that inactive code defines with a body, as far as its tokens tell. */
export function inactiveDefinitions(source: SourceText, occurrences: Occurrence[]): OutlineItem[] {
  const { tokens } = source;
  const items: OutlineItem[] = [];
  let functionEnd = -1;
  const names = occurrences
    .filter(({ kind, roles }) => !kind && (roles & (WANTED | Role.MacroBody)) === WANTED)
    .map(({ range, roles }) => ({ range, roles, name: source.tokenAt(range.start) }));
  for (const { range, roles, name } of names.sort((a, b) => a.name - b.name)) {
    const keyword = source.wordBefore(name);
    const isTag = TAG_KEYWORDS.has(keyword);
    const last = isTag || source.wordAfter(name) === "(" ? endOfBody(source, name) : undefined;
    if (last === undefined || name < functionEnd) continue;
    if (!isTag) functionEnd = last;
    let qualifier = name;
    while (source.wordBefore(qualifier) === "::" && source.isIdentifier(qualifier - 2)) qualifier -= 2;
    let first = qualifier;
    while (!/^[;{}:]?$/.test(source.wordBefore(first)) && !endsDirective(source, tokens.previous(first)))
      first = tokens.previous(first);
    const tag = source.wordBefore(tokens.previous(name)) === "enum" ? "enum" : keyword;
    items.push({
      name: source.code(qualifier, name),
      kind: isTag
        ? (tag as OutlineItem["kind"])
        : roles & (Role.Member | Role.Qualified)
          ? "method"
          : "function",
      detail: "inactive",
      range,
      extent: source.rangeOf(first, last),
      children: [],
    });
  }
  return items;
}

/** Undefined for a declaration, and for a head whose body follows the `#endif`. */
function endOfBody(source: SourceText, name: number): number | undefined {
  for (let token = name; token < source.tokens.count; token++) {
    const mark = source.word(token);
    if (mark === ";" || mark === "}" || endsDirective(source, token)) break;
    token = source.closing(token) ?? token;
    // A constructor's initialisers may be in braces too.
    if (mark === "{" && !/^[,{]$/.test(source.wordAfter(token))) return token;
  }
  return undefined;
}

function endsDirective(source: SourceText, token: number): boolean {
  return source.tokens.kind(token) === TokenKind.DirectiveEnd;
}
