import { groupBy, uniqueBy } from "../../base/collections.js";
import { isFunction, type EntityId } from "../../base/entity.js";
import { readMacro } from "../../syntax/macro-directives.js";
import type { Cursor } from "../clang/cursor.js";
import { SymbolRole } from "../clang/indexing.js";
import { CursorKind } from "../clang/kinds.js";
import { recordDefinition } from "./directives.js";
import type { AstEntity } from "./entities.js";
import type { FactsBuilder } from "./facts-builder.js";
import type { AstMacro } from "./macros.js";
import { isCompilerMade } from "./templates.js";
import type { Place } from "./unit-files.js";
import type { UnitScan, Use } from "./unit-scan.js";
import { UseRecorder } from "./uses.js";

/** Bounds the work for a macro that leads to a whole library of others. */
const MAX_NESTED_MACROS = 200;

/**
 * Adds the declarations that the builder's occurrences lead to and that lie outside its span, as the AST has
 * them. With these, a name can be explained before any header is indexed.
 */
export class Externals {
  private readonly entities = new Map<EntityId, AstEntity>();
  private entitiesRead = 0;
  private readonly recorder: UseRecorder;
  private readonly ownDeclarations: Map<EntityId, Use[]>;

  /** Without `withHeaders`, only declarations in the builder's own file are added. */
  constructor(
    private readonly scan: UnitScan,
    private readonly builder: FactsBuilder,
    private readonly withHeaders: boolean,
  ) {
    this.recorder = new UseRecorder(scan, builder);
    const uses = scan
      .of(builder.file)
      .uses.filter((use) => use.roles & SymbolRole.Declaration && !builder.covers(use));
    this.ownDeclarations = groupBy(uses, ({ entity }) => entity.id);
  }

  /** For the tokens from `first` to `last`. Returns the names of all that they lead to. */
  record(first: number, last: number, { withNestedMacros = false } = {}): Set<string> {
    const { scan, builder } = this;
    const { file } = builder;
    const due = new Set<EntityId>();
    const macros = new Set<AstMacro>();
    for (let token = first; token <= last; token++) {
      for (const { entity, kind } of builder.at(token)) if (kind && kind !== "macro") due.add(entity);
      const macro = scan.of(file).macros.get(file.source.tokens.start(token));
      if (macro) macros.add(macro);
    }
    const names = new Set<string>();
    for (const id of due) {
      const entity = this.entityOf(id);
      if (entity) this.declare(entity);
      const { name, parent, typeEntity, bases = [] } = builder.declarationOf(id) ?? {};
      if (name) names.add(name);
      for (const next of [parent ?? [], typeEntity ?? [], bases].flat()) due.add(next);
    }
    for (const macro of macros) {
      names.add(macro.name);
      if (!macro.place) continue;
      const token = macro.place.file.source.tokens.indexFrom(macro.place.offset);
      if (this.isWanted(macro.place)) recordDefinition(builder, token, 0, macro.place.file);
      if (withNestedMacros && macros.size < MAX_NESTED_MACROS)
        for (const nested of this.macrosIn(macro, token)) macros.add(nested);
    }
    return names;
  }

  private declare(entity: AstEntity): void {
    const { scan, builder, recorder } = this;
    const own = this.ownDeclarations.get(entity.id) ?? [];
    // A namespace is opened again and again, and one place says all.
    for (const use of entity.kind === "namespace" ? own.slice(0, 1) : own) recorder.declaration(use);
    if (!this.withHeaders || isCompilerMade(entity)) return;
    for (const cursor of uniqueBy(
      [entity.cursor, entity.cursor.definition ?? entity.cursor],
      ({ location }) => location,
    )) {
      const place = scan.files.placeOf(cursor.location);
      if (place && place.file !== builder.file)
        recorder.declare(entity, cursor, this.hasSkippedBody(entity, cursor));
    }
  }

  private isWanted(place: Place): boolean {
    return place.file === this.builder.file ? !this.builder.covers(place) : this.withHeaders;
  }

  /** libclang takes a function whose body was skipped for a mere declaration. */
  private hasSkippedBody({ kind }: AstEntity, cursor: Cursor): boolean {
    const end = isFunction(kind) ? this.scan.files.placeOf(cursor.extent[1]) : undefined;
    if (!end) return false;
    const { source } = end.file;
    let token = source.tokens.indexFrom(end.offset);
    while (token < source.tokens.count && !/^(?:[{:;=,]|try)$/.test(source.word(token)))
      token = (source.closing(token) ?? token) + 1;
    return /^(?:[{:]|try)$/.test(source.word(token));
  }

  private *macrosIn({ place, location }: AstMacro, nameToken: number): Generator<AstMacro> {
    if (location === undefined) return;
    const { source } = place!.file;
    const { bodyStart, end } = readMacro(source, nameToken);
    for (let token = bodyStart; token < end; token++) {
      if (!source.isIdentifier(token)) continue;
      const node = this.scan.parse.cursorAt(location + source.tokens.start(token) - place!.offset);
      const nested = node?.kind === CursorKind.MacroExpansion ? this.scan.macros.usedBy(node) : undefined;
      if (nested) yield nested;
    }
  }

  /** Describing one entity makes others known. */
  private entityOf(id: EntityId): AstEntity | undefined {
    for (const { all } = this.scan.entities; this.entitiesRead < all.length; this.entitiesRead++) {
      const entity = all[this.entitiesRead];
      if (entity && !this.entities.has(entity.id)) this.entities.set(entity.id, entity);
    }
    return this.entities.get(id);
  }
}
