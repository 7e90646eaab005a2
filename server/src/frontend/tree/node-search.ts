import { isUtf8 } from "node:buffer";
import { memoize, sortedBy } from "../../base/collections.js";
import { isFunction, qualifiedName, type EntityKind } from "../../base/entity.js";
import { isInside } from "../../base/files/paths.js";
import { PREPROCESSOR_KINDS } from "../../base/node-kinds.js";
import type { FoundNode, NodeQuery } from "../../base/node-query.js";
import { kindOf, plainName } from "../ast/entities.js";
import type { UnitFile } from "../ast/unit-files.js";
import { Visit, type Cursor } from "../clang/cursor.js";
import { kindName } from "../clang/inspection.js";
import { CursorKind } from "../clang/kinds.js";
import { isInMacro } from "../clang/parse.js";
import { NodeKind } from "./kinds.js";
import { nameTest, typeTest } from "./node-filter.js";
import { rangeOf } from "./points.js";
import { nameOf, valueOf } from "./properties.js";
import { covers, keyOf, type Extent, type Tree } from "./tree.js";

const MAX_TEXT = 200;
const AROUND_CALLEE: number[] = [CursorKind.UnexposedExpr, NodeKind.ParenExpr, NodeKind.UnaryOperator];

/** A declaration that nodes are said to be in. */
interface Holder {
  cursor: Cursor;
  kind: EntityKind;
  name: string;
  /** It, or one around it, passes the query's `within`. */
  isWanted: boolean;
}

interface Candidate {
  cursor: Cursor;
  holder: Holder | undefined;
}

/** Finds the nodes of one unit that pass a query, outside system headers. */
export class NodeSearch {
  private readonly kinds: Set<string> | undefined;
  private readonly paths: Set<string> | undefined;
  private readonly fitsName: ReturnType<typeof nameTest> | undefined;
  private readonly fitsWithin: ReturnType<typeof nameTest> | undefined;
  private readonly fitsType: ReturnType<typeof typeTest> | undefined;
  private readonly holders: Holder[] = [];
  private readonly candidates: Candidate[] = [];
  private readonly isOwn = memoize((file: UnitFile) => !file.isSystem || isInside(this.root, file.path));

  constructor(
    private readonly tree: Tree,
    private readonly root: string,
    { kinds, paths, name, within, type }: NodeQuery,
  ) {
    this.kinds = kinds && new Set(kinds);
    this.paths = paths && new Set(paths);
    this.fitsName = name === undefined ? undefined : nameTest(name);
    this.fitsWithin = within === undefined ? undefined : nameTest(within);
    this.fitsType = type === undefined ? undefined : typeTest(type);
  }

  /**
   * By file and position. The keys of the nodes are added to `seen`, and those already there are left out.
   * `walked` has the files in which matches can start, if they are known.
   */
  run(seen: Set<string>, walked: string[] | undefined): FoundNode[] {
    const { tree } = this;
    const paths = new Set(walked);
    const reaches = walked
      ? tree.reachTest(tree.files.all.filter(({ path }) => paths.has(path)))
      : () => true;
    const top = tree.parse.root.children;
    for (const cursor of top) {
      const file = cursor.isDeclaration ? tree.placeOf(cursor)?.file : undefined;
      if (!file || !this.isOwn(file) || !reaches({ cursor, file, isScope: false })) continue;
      if (this.enter(cursor, undefined) === Visit.Descend)
        cursor.visit((child) => this.enter(child, undefined));
    }
    if (PREPROCESSOR_KINDS.some((kind) => this.kinds?.has(kind))) this.addDirectives(top);
    const found = this.candidates.flatMap((candidate) => this.describe(candidate, seen) ?? []);
    return sortedBy(found, ({ path, line, column }) => [path, line, column]);
  }

  private enter(cursor: Cursor, holder: Holder | undefined): Visit {
    this.consider(cursor, holder);
    const inner = cursor.isDeclaration ? this.holderFor(cursor, holder) : undefined;
    if (!inner) return Visit.Descend;
    this.holders.push(inner);
    cursor.visit((child) => this.enter(child, inner));
    return Visit.Next;
  }

  private consider(cursor: Cursor, holder: Holder | undefined): void {
    if ((!this.kinds || this.kinds.has(kindName(cursor))) && (!this.fitsWithin || holder?.isWanted))
      this.candidates.push({ cursor, holder });
  }

  private holderFor(cursor: Cursor, outer: Holder | undefined): Holder | undefined {
    const kind = cursor.kind === CursorKind.UnexposedDecl ? undefined : kindOf(cursor);
    if (!kind || kind === "parameter" || kind === "template-parameter") return undefined;
    if (kind === "variable" && isFunction(outer?.kind)) return undefined;
    const name = plainName(cursor.spelling, kind);
    if (!name) return undefined;
    // A method that is defined outside its class is in that class all the same.
    const isWanted = outer?.isWanted === true || (this.fitsWithin !== undefined && this.isWithin(cursor));
    return { cursor, kind, name, isWanted };
  }

  private isWithin(cursor: Cursor | undefined): boolean {
    if (!cursor) return false;
    const name = plainName(cursor.spelling, kindOf(cursor));
    return this.fitsWithin!(name, () => this.scopeOf(cursor)) || this.isWithin(cursor.parent);
  }

  private addDirectives(top: Cursor[]): void {
    const { tree } = this;
    const extentOf = memoize(({ cursor }: Holder) => tree.extentOf(cursor));
    const holdersIn = memoize((file: UnitFile) => this.holders.filter((one) => extentOf(one)?.file === file));
    for (const cursor of top) {
      const place = !cursor.isDeclaration && this.kinds!.has(kindName(cursor)) && tree.placeOf(cursor);
      if (!place || !this.isOwn(place.file)) continue;
      this.consider(
        cursor,
        holdersIn(place.file).findLast((one) => covers(extentOf(one)!, place)),
      );
    }
  }

  private describe({ cursor, holder }: Candidate, seen: Set<string>): FoundNode | undefined {
    const { named, name } = this.namedBy(cursor);
    if (
      this.fitsName?.(name, () =>
        this.scopeOf(named.isDeclaration ? named : named.referenced?.overloads[0]),
      ) === false
    )
      return undefined;
    const { type } = cursor;
    if (this.fitsType && !(type && this.fitsType(type))) return undefined;
    const extent = this.tree.extentOf(cursor);
    if (!extent || !this.isOwn(extent.file) || this.paths?.has(extent.file.path) === false) return undefined;
    const key = [keyOf(extent), extent.end, cursor.kind, name, ...this.spellingsOf(cursor)].join(" ");
    if (seen.has(key)) return undefined;
    seen.add(key);
    const isString = cursor.kind === NodeKind.StringLiteral;
    return {
      kind: kindName(cursor),
      name: isString ? "" : name,
      ...rangeOf(extent),
      type: type?.spelling ?? null,
      value: isString ? withCharacters(name) : (valueOf(cursor) ?? null),
      text: shortTextOf(extent),
      declaration: holder
        ? {
            name: qualifiedName({ scope: this.scopeOf(holder.cursor), name: holder.name }),
            kind: holder.kind,
          }
        : null,
      key,
    };
  }

  /** libclang has no name for a call that depends on a template's parameters, or whose callee is in parentheses. */
  private namedBy(cursor: Cursor): { named: Cursor; name: string } {
    const name = nameOf(cursor);
    if (!name && cursor.kind === CursorKind.CallExpr) {
      let [callee] = cursor.children;
      while (callee && AROUND_CALLEE.includes(callee.kind)) [callee] = callee.children;
      const isName = callee?.kind === CursorKind.DeclRefExpr || callee?.kind === CursorKind.MemberRefExpr;
      if (isName) return this.namedBy(callee!);
    }
    const place = name ? undefined : this.tree.dependentNameOf(cursor);
    const source = place?.file.source;
    return { named: cursor, name: source ? source.word(source.tokens.indexFrom(place.offset)) : name };
  }

  /** The nodes of one macro expansion share its range, and differ in where they are written. */
  private spellingsOf(cursor: Cursor): string[] {
    return [cursor.location, ...cursor.extent].flatMap((location) => {
      const place = isInMacro(location) ? this.tree.files.spellingOf(location) : undefined;
      return place ? keyOf(place) : [];
    });
  }

  private scopeOf(declaration: Cursor | undefined): string {
    return this.tree.entities.scopeName(declaration?.parent);
  }
}

/** libclang writes the bytes of a string that are not ASCII in octal. */
function withCharacters(literal: string): string {
  return literal.replace(/((?:\\[23][0-7]{2})+)|\\./gs, (escape, run?: string) => {
    const bytes =
      run &&
      Buffer.from(
        run
          .split("\\")
          .slice(1)
          .map((octal) => parseInt(octal, 8)),
      );
    return bytes && isUtf8(bytes) ? bytes.toString() : escape;
  });
}

function shortTextOf({ file: { source }, offset, end }: Extent): string {
  const first = source.tokens.indexFrom(offset);
  const code = source.code(first, Math.min(source.tokens.indexFrom(end - 1), first + MAX_TEXT));
  const characters = [...code.replace(/[\r\n]+/g, " ")];
  return characters.slice(0, MAX_TEXT).join("") + (characters.length > MAX_TEXT ? "…" : "");
}
