import { memoize, sortedBy } from "../../base/collections.js";
import {
  isFunction,
  isRecord,
  lastPart,
  qualifiedName,
  type Declaration,
  type EntityId,
} from "../../base/entity.js";
import { literalPattern } from "../../base/patterns.js";
import { enclosingAmong } from "../../base/position.js";
import type { Found, Snapshot } from "../../index/snapshot.js";
import type { SourceText } from "../../syntax/source-text.js";
import { basesOf } from "../hierarchy.js";
import type { Token, Words } from "./words.js";

/** The tokens in which a local can be named. */
export interface LocalScope {
  path: string;
  /** The bracket that it is declared in. */
  opening: number;
  first: number;
  last: number;
}

/** Nearer than any class or namespace. */
const LOCAL_DEPTH = 1_000_000;

export function isInScope(scope: LocalScope, { path, token }: Token): boolean {
  return path === scope.path && token >= scope.first && token <= scope.last;
}

/** With `isWide`, as for a label or a member of a local class, it is the whole of the outermost braces. */
export function localScope(text: Words, declaration: Found<Declaration>, isWide = false): LocalScope {
  const { path, source, token } = text.tokenAt(declaration);
  const { kind } = declaration;
  if (kind === "template-parameter")
    return { path, opening: token, first: token, last: statementEnd(source, token) };
  let opening = openingAround(source, token);
  if (kind === "label" || isWide) {
    for (let outer = opening; outer >= 0; outer = openingAround(source, outer))
      if (source.word(outer) === "{" && /^(?:\)|;|const|noexcept|override|)$/.test(source.wordBefore(outer)))
        opening = outer;
    return { path, opening, first: opening, last: source.closing(opening) ?? source.tokens.count };
  }
  // An enumerator outlives its braces, and a structured binding its brackets.
  const isBinding = source.word(opening) === "[" && /^(?:auto|&&?)$/.test(source.wordBefore(opening));
  if (kind === "enumerator" || isBinding) opening = openingAround(source, opening);
  // Parentheses in a block are a declarator's or a macro's, unless they belong to a statement.
  while (
    kind !== "parameter" &&
    source.word(opening) === "(" &&
    !/^(?:for|if|while|switch|catch|constexpr)$/.test(source.wordBefore(opening))
  )
    opening = openingAround(source, opening);
  if (kind === "parameter" && source.word(opening) !== "(")
    return { path, opening: token, first: token, last: oldStyleBodyEnd(source, token) };
  const closing = source.closing(opening) ?? source.tokens.count;
  return {
    path,
    opening,
    first: token,
    last: source.word(opening) === "{" ? closing : statementEnd(source, closing),
  };
}

/** Whether C++ or C forbids the two to have one name: they share a block, or one is in the head of the other's. */
export function isSameBlock(source: SourceText, a: LocalScope, b: LocalScope): boolean {
  const [outer, inner] = a.opening < b.opening ? [a, b] : [b, a];
  const isHead = source.word(outer.opening) !== "{" && source.word(inner.opening) === "{";
  const isBody = isHead && inner.last === outer.last;
  return a.path === b.path && (a.opening === b.opening || isBody);
}

function openingAround({ brackets }: SourceText, token: number): number {
  return brackets.enclosing(token) ?? -1;
}

function statementEnd(source: SourceText, after: number): number {
  for (let at = after + 1; at < source.tokens.count; at++) {
    const mark = source.word(at);
    if (/^[)\]}]$/.test(mark)) return at;
    at = source.closing(at) ?? at;
    const goesOn =
      /^(?:else|catch)$/.test(source.wordAfter(at)) || (mark === "{" && /^[,{>]$/.test(source.wordAfter(at)));
    if ((mark === ";" || mark === "{") && !goesOn) return at;
  }
  return source.tokens.count;
}

function oldStyleBodyEnd(source: SourceText, token: number): number {
  while (token < source.tokens.count && source.word(token) !== "{") token++;
  return source.closing(token) ?? source.tokens.count;
}

/** Works out which declaration an unqualified name would find, from scopes in the index and brackets in the text. */
export class Lookup {
  readonly scopeOf = memoize((local: Found<Declaration>) => localScope(this.text, local));
  private readonly holdersIn = memoize((path: string) =>
    enclosingAmong(
      this.snapshot.declarationsIn(path).filter(
        ({ kind, isDefinition, local }) =>
          isFunction(kind) ||
          kind === "namespace" ||
          // The initialiser of `int Box::count = …` is in the scope of `Box`.
          (isDefinition && (isRecord(kind) || (kind === "variable" && !local))),
      ),
      ({ extent }) => extent,
    ),
  );
  private readonly surroundingsOf = memoize((place: Token) => {
    const holders = [...this.holdersIn(place.path)(place.range)];
    const innermost = sortedBy(holders, (holder) => [-qualifiedName(holder).length])[0];
    const classes = holders.flatMap((holder) => this.classesAround(holder));
    return { scope: innermost ? qualifiedName(innermost) : "", classes };
  });
  private readonly importersOf = memoize((declaration: Found<Declaration>) => {
    const { id, parent, scope, name } = declaration;
    const filesWith = (entity: EntityId | undefined, pattern: string): string[] => {
      const rows =
        entity === undefined ? [] : this.snapshot.rowsOf(entity).filter((row) => !row.declarationsOnly);
      const expression = new RegExp(pattern);
      return [...new Set(rows.map(({ path }) => path))].filter((path) =>
        expression.test(this.snapshot.textOf(path) ?? ""),
      );
    };
    // The parent of what an inline namespace holds is that, so the one that users name is looked up too.
    const outer = parent === undefined ? undefined : this.snapshot.describe(parent)?.parent;
    const directive = `\\busing\\s+(?:namespace|enum)\\s+[\\w:]*${literalPattern(lastPart(scope))}\\s*;`;
    return {
      whole: [parent, outer].flatMap((space) => filesWith(space, directive)),
      single: filesWith(id, `\\busing\\s+[\\w:]*::${literalPattern(name)}\\s*;`),
    };
  });

  constructor(
    private readonly snapshot: Snapshot,
    private readonly text: Words,
  ) {}

  /** How deep the scope is in which the declaration would be found from `place`; undefined if it would not be. */
  depthAt(declaration: Found<Declaration>, place: Token): number | undefined {
    const { viewpoint } = this.snapshot;
    const { kind, scope, path, local } = declaration;
    const owner = this.classOf(declaration);
    if (local && !owner) {
      const around = this.scopeOf(declaration);
      return isInScope(around, place) ? LOCAL_DEPTH + around.opening : undefined;
    }
    if (!viewpoint.meet(path, place.path)) return undefined;
    if (!viewpoint.isCpp(place.path)) return kind === "field" ? undefined : 0;
    const here = this.surroundingsOf(place);
    if (owner) {
      const holder = here.classes.find(
        ({ id }) => id === owner.id || basesOf(this.snapshot, id).includes(owner.id),
      );
      return holder && qualifiedName(holder).length;
    }
    if (!scope) return 0;
    if (`${here.scope}::`.startsWith(`${scope}::`)) return scope.length;
    const { whole, single } = this.importersOf(declaration);
    const reaches = (file: string): boolean => viewpoint.meet(file, place.path);
    return single.some(reaches) ? here.scope.length : whole.some(reaches) ? 0 : undefined;
  }

  /** Whether a declaration at `place` would be in the same block or namespace as this one. */
  isBeside(declaration: Found<Declaration>, place: Token): boolean {
    if (!declaration.local) return this.surroundingsOf(place).scope === declaration.scope;
    const { path, source, token } = place;
    const opening = openingAround(source, token);
    const last = source.closing(opening) ?? source.tokens.count;
    return isSameBlock(source, this.scopeOf(declaration), { path, opening, first: token, last });
  }

  /** The class of a member. The enumerators of a plain enum are members of the class around that. */
  classOf({ parent, kind, scope, local }: Declaration): Found<Declaration> | undefined {
    if (kind === "parameter" || kind === "template-parameter" || (local && kind === "variable"))
      return undefined;
    let owner = parent === undefined ? undefined : this.snapshot.describe(parent);
    if (owner?.kind === "enum" && owner.scope === scope && owner.parent !== undefined)
      owner = this.snapshot.describe(owner.parent);
    return isRecord(owner?.kind) ? owner : undefined;
  }

  private classesAround(holder: Found<Declaration>): Found<Declaration>[] {
    const owner = this.classOf(holder);
    return [...(isRecord(holder.kind) ? [holder] : []), ...(owner ? this.classesAround(owner) : [])];
  }
}
