import { memoize } from "../../base/collections.js";
import { isFunction } from "../../base/entity.js";
import { hash53 } from "../../base/hash.js";
import { PairMap } from "../../base/pair-map.js";
import { literalPattern } from "../../base/patterns.js";
import type { Binding, Referent, Relation } from "../../base/trace.js";
import { kindOf } from "../ast/entities.js";
import type { UnitFile } from "../ast/unit-files.js";
import { baseTypesOf, fieldsOf, methodsOf } from "../clang/classes.js";
import { Visit, type Cursor } from "../clang/cursor.js";
import { declarationAfter } from "../clang/hidden.js";
import { CursorKind, TypeKind } from "../clang/kinds.js";
import type { SourceLocation } from "../clang/parse.js";
import { elementOf, resultOf, templateArgumentsOf } from "../clang/type-parts.js";
import type { Type } from "../clang/type.js";
import type { OriginalPlaces } from "./places.js";
import { Referents } from "./referents.js";

const Kind = {
  FirstReference: 40,
  LastReference: 50,
  StringLiteral: 109,
  ConceptSpecialization: 153,
  Requires: 154,
};
/** How far behind a range-for's `__begin` or a structured binding their other hidden variables are looked for. */
const MAX_HIDDEN = 16;

export interface TraceOptions {
  /** The old name and the new one. */
  names: string[];
  /** Look for the instantiations of classes, in which a method may start or cease to override. */
  withOverrides: boolean;
  isCpp: boolean;
  isOwn: (file: UnitFile) => boolean;
}

/** Lists what every name in the project's code is bound to, in each instantiation too. */
export class Tracer {
  private readonly bindings: Binding[] = [];
  private readonly referents: Referents;
  private readonly seenTypes = new PairMap<true>();
  private readonly spelled: RegExp;
  /** The instantiation or other function that is being visited. */
  private context = 0;

  constructor(
    private readonly places: OriginalPlaces,
    private readonly options: TraceOptions,
  ) {
    this.referents = new Referents(places, options.names, options.isCpp);
    const words = options.names.map((name) => literalPattern(Buffer.from(name).toString("latin1")));
    this.spelled = new RegExp(String.raw`(?<!\w)(?:${words.join("|")})(?!\w)`);
  }

  /** The unit must have been parsed with `listsInstantiations`. */
  run(): Binding[] {
    const { files } = this.places;
    const { isOwn, isCpp } = this.options;
    const spellsName = memoize((file: UnitFile) => this.spelled.test(file.textAt(0, file.size)));
    files.parse.root.visit((top) => {
      const file = top.isDeclaration ? files.placeOf(top.location)?.file : undefined;
      if (!file) return Visit.Next;
      const isCppFunction = isCpp && isFunction(kindOf(top));
      if (!isOwn(file) && !(isCppFunction && spellsName(file) && this.spellsName(top))) return Visit.Next;
      this.context = 0;
      this.record(top, undefined);
      if (isCppFunction) this.context = this.referents.of(top).id;
      this.visit(top);
      return Visit.Next;
    });
    this.context = 0;
    for (const [start] of files.parse.skippedRanges()) this.addValue(start, "tests", "false");
    return this.bindings;
  }

  /** A library's template can find a name of the project's only by spelling it. */
  private spellsName(declaration: Cursor): boolean {
    const [start, end] = declaration.extent.map((location) => this.places.files.placeOf(location));
    return !start || !end || this.spelled.test(start.file.textAt(start.offset, end.offset - start.offset));
  }

  private visit(root: Cursor): void {
    let previous: Cursor | undefined;
    root.visit((node) => {
      this.record(node, previous);
      previous = node;
      return Visit.Descend;
    });
  }

  private record(node: Cursor, previous: Cursor | undefined): void {
    const { kind } = node;
    if (node.isDeclaration) return this.recordDeclaration(node);
    if (kind === CursorKind.BaseSpecifier) return this.findOverrides(node);
    const isReference = kind >= Kind.FirstReference && kind <= Kind.LastReference;
    if (isReference || kind === CursorKind.DeclRefExpr || kind === CursorKind.MemberRefExpr)
      return this.recordReference(node);
    if (kind === CursorKind.CallExpr && this.options.isCpp) {
      // Any other callee has a node of its own.
      const callee = node.referenced;
      if (callee?.kind === CursorKind.Constructor) this.add(node.location, "uses", this.referents.of(callee));
      this.findOverrides(node);
    } else if (kind === Kind.StringLiteral) {
      // The text of `__func__` is the child of an expression of the same type.
      const isName = previous?.kind === CursorKind.UnexposedExpr && previous.type?.kind === node.type?.kind;
      this.addValue(node.location, isName ? "names-function" : "quotes", node.spelling);
    } else if (kind === Kind.ConceptSpecialization || kind === Kind.Requires)
      this.addValue(node.location, "tests", String(node.evaluate()));
  }

  private recordReference(node: Cursor): void {
    const target = node.kind === CursorKind.OverloadedDeclRef ? node : node.referenced;
    if (!target) return;
    const relation = target.kind === CursorKind.OverloadedDeclRef ? "may-use" : "uses";
    // An unresolved `this->name` stands at `this`.
    const { location } = relation === "may-use" ? target : node;
    if (this.places.isAdded(location)) return;
    for (const one of target.overloads) this.add(location, relation, this.referents.of(one));
    // A range-for keeps its calls in hidden variables, which all stand at its colon.
    if (target.kind === CursorKind.Variable && this.options.isCpp && target.location === location)
      this.visitHidden(target, ({ spelling }) => /^__(?:begin|end)\d*$/.test(spelling));
  }

  private recordDeclaration(node: Cursor): void {
    const kind = kindOf(node);
    if (!kind) return;
    const { location } = node;
    this.add(location, "declares", this.referents.of(node));
    if (kind === "method") this.recordOverrides(node);
    if (kind === "constructor") this.findOverrides(node.parent);
    else if (kind === "variable" || kind === "field") this.findOverrides(node);
    // So does a structured binding with each call of `get`.
    if (node.kind === CursorKind.UnexposedDecl && node.spelling.startsWith("[")) {
      const names = node.spelling.slice(1, -1).split(", ");
      this.visitHidden(node, ({ spelling }) => spelling === node.spelling || names.includes(spelling));
    }
  }

  private visitHidden(first: Cursor, belongs: (declaration: Cursor) => boolean): void {
    let hidden: Cursor | undefined = first;
    for (let count = 0; hidden && count < MAX_HIDDEN && belongs(hidden); count++) {
      this.visit(hidden);
      hidden = declarationAfter(hidden);
    }
  }

  private recordOverrides(method: Cursor): void {
    for (const base of method.overridden) {
      const site = this.referents.of(method).id;
      this.add(method.location, "overrides", this.referents.of(base), site);
    }
  }

  private findOverrides(typed: Cursor | undefined): void {
    if (this.options.withOverrides) this.searchType(typed?.type);
  }

  /** No visit reaches the members of an instantiated class, so these are found by way of the types that are in use. */
  private searchType(written: Type | undefined): void {
    const type = written?.canonical;
    if (!type || type.lookUp(this.seenTypes)) return;
    type.enter(this.seenTypes, true);
    if (type.kind !== TypeKind.Record) return this.searchType(elementOf(type) ?? resultOf(type));
    for (const argument of templateArgumentsOf(type)) this.searchType(argument);
    const file = this.places.files.placeOf(type.declaration?.location ?? 0)?.file;
    if (!file || !this.options.isOwn(file)) return;
    for (const method of methodsOf(type) ?? []) this.recordOverrides(method);
    for (const base of baseTypesOf(type) ?? []) this.searchType(base);
    const outer = this.context;
    for (const field of fieldsOf(type)) {
      this.searchType(field.type);
      // Its default initialiser may test for the method.
      this.context = this.referents.of(field).id;
      if (type.declaration?.template) this.visit(field);
    }
    this.context = outer;
  }

  private addValue(location: SourceLocation, relation: Relation, value: string): void {
    this.add(location, relation, { id: hash53(value), title: value.slice(0, 100) });
  }

  private add(
    location: SourceLocation,
    relation: Relation,
    referent: Referent,
    context = this.context,
  ): void {
    const place = this.places.of(location);
    if (!place) return;
    const site = hash53(relation === "may-use" ? "uses" : relation, this.places.keyOf(location, context));
    this.bindings.push({ path: place.path, offset: place.offset, site, relation, referent });
  }
}
