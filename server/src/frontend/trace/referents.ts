import { isFunction, isRecord } from "../../base/entity.js";
import { hash53 } from "../../base/hash.js";
import { PairMap } from "../../base/pair-map.js";
import { literalPattern } from "../../base/patterns.js";
import type { Referent } from "../../base/trace.js";
import { kindOf, plainName } from "../ast/entities.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import type { Type } from "../clang/type.js";
import type { OriginalPlaces } from "./places.js";

/** The column of a lambda or an unnamed type, and the length of a string that a macro makes from the name. */
const INCIDENTAL = String.raw`:\d+(?=\))|\[\d+\]`;

/** Identifies declarations in a way that does not depend on the old name or the new one. */
export class Referents {
  private readonly known = new PairMap<Referent>();
  private readonly types = new PairMap<number>();
  private readonly changeable: RegExp;

  constructor(
    private readonly places: OriginalPlaces,
    names: string[],
    private readonly isCpp: boolean,
  ) {
    // Not only whole words, since macros paste the name into others.
    const longestFirst = names.toSorted((a, b) => b.length - a.length).map(literalPattern);
    this.changeable = new RegExp([INCIDENTAL, ...longestFirst].join("|"), "g");
  }

  of(declaration: Cursor): Referent {
    if (!declaration.isDeclaration) return this.describe(declaration);
    let referent = declaration.lookUp(this.known);
    if (!referent) declaration.enter(this.known, (referent = this.describe(declaration.canonical)));
    return referent;
  }

  private describe(declaration: Cursor): Referent {
    const { location, spelling } = declaration;
    const kind = kindOf(declaration);
    let id = this.hash(spelling, this.places.keyOf(location));
    // All instantiations stand where their template does.
    if (this.isCpp && kind !== "label" && kind !== "namespace") {
      const { type, parent } = declaration;
      id = this.withType(id, type);
      const isMember = parent !== undefined && isRecord(kindOf(parent));
      if (isMember) id = this.withType(id, parent.type);
      if (isFunction(kind) && declaration.template?.kind === CursorKind.FunctionTemplate)
        id = this.hash(declaration.print({ initializers: false, attributes: false }), id);
      // No visit reaches the initialisers that a class or a variable template has instantiated.
      if (kind === "enumerator") id = hash53(String(declaration.enumValue), id);
      else if (
        kind === "variable" &&
        (type?.isConst || isMember || declaration.kind === CursorKind.UnexposedDecl)
      )
        id = hash53(String(declaration.evaluate()), id);
    }
    const title = `the ${kind?.replace("-", " ") ?? "declaration"} ${plainName(spelling, kind)}`.trimEnd();
    return { id, title, place: this.places.writtenAt(location) };
  }

  private withType(id: number, type: Type | undefined): number {
    const canonical = type?.canonical;
    if (!canonical) return id;
    let hash = canonical.lookUp(this.types);
    if (hash === undefined) canonical.enter(this.types, (hash = this.hash(canonical.spelling, 0)));
    return hash53("", id, hash % 2 ** 32);
  }

  private hash(code: string, seed: number): number {
    return hash53(code.replace(this.changeable, ""), seed);
  }
}
