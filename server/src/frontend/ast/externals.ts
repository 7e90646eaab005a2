import { uniqueBy } from "../../base/collections.js";
import { isFunction, type EntityId } from "../../base/entity.js";
import { touches } from "../../base/position.js";
import { readMacro } from "../../syntax/macro-directives.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import { isInMacro } from "../clang/parse.js";
import { recordDefinition, recordPredefinition } from "./directives.js";
import type { AstEntity } from "./entities.js";
import type { FactsBuilder } from "./facts-builder.js";
import { bodyOf } from "./forwarding.js";
import type { AstMacro } from "./macros.js";
import { isOnlyImported } from "./modules.js";
import { isCompilerMade } from "./templates.js";
import type { UnitFile } from "./unit-files.js";
import type { UnitScan } from "./unit-scan.js";
import { UseRecorder } from "./uses.js";

/** Bounds the work for a macro that leads to a whole library of others. */
const MAX_NESTED_MACROS = 200;

/** Adds the declarations that recorded names lead to, as the AST has them. With these, a name can be explained before any header is indexed. */
export class Externals {
  private readonly entities = new Map<EntityId, AstEntity>();
  private entitiesRead = 0;
  private readonly recorder: UseRecorder;

  /** `isWanted` says which files' declarations are not known otherwise. */
  constructor(
    private readonly scan: UnitScan,
    private readonly builder: FactsBuilder,
    private readonly isWanted: (file: UnitFile) => boolean,
  ) {
    this.recorder = new UseRecorder(scan, builder);
  }

  /** For the tokens from `first` to `last`.  */
  record(first: number, last: number, { withNestedMacros = false } = {}): void {
    const { scan, builder } = this;
    const { file } = builder;
    const due = new Set<EntityId>();
    const macros = new Set<AstMacro>();
    for (let token = first; token <= last; token++) {
      for (const { entity, kind } of builder.at(token)) if (kind && kind !== "macro") due.add(entity);
      const macro = scan.of(file).macros.get(file.source.tokens.start(token));
      if (macro) macros.add(macro);
    }

    // An expansion also depends on the macros in the call's arguments.
    const end = withNestedMacros && macros.size > 0 ? (file.source.callEnd(last) ?? last) : last;
    for (let token = last + 1; token < end && macros.size < MAX_NESTED_MACROS; token++) {
      const nested = file.source.isIdentifier(token) ? this.macroAt(file.cursorAt(token)) : undefined;
      if (nested) macros.add(nested);
    }
    for (const id of due) {
      const entity = this.entityOf(id);
      if (entity) this.declare(entity);
      const { parent, typeEntity, bases = [] } = builder.declarationOf(id) ?? {};

      for (const next of [parent ?? [], typeEntity ?? [], bases].flat()) due.add(next);
    }
    for (const macro of macros) {
      recordPredefinition(builder, first, macro);
      if (!macro.place) continue;
      const token = macro.place.file.source.tokens.indexFrom(macro.place.offset);
      if (this.isWanted(macro.place.file)) recordDefinition(builder, token, 0, macro.place.file);
      if (withNestedMacros && macros.size < MAX_NESTED_MACROS)
        for (const nested of this.macrosIn(macro, token)) macros.add(nested);
    }
  }

  private declare(entity: AstEntity): void {
    const { scan, builder, recorder } = this;
    if (isCompilerMade(entity)) return;
    const done = builder.declarationOf(entity.id)?.range;
    for (const cursor of uniqueBy(
      [entity.cursor, entity.cursor.definition ?? entity.cursor],
      ({ location }) => location,
    )) {
      const place = scan.files.placeOf(cursor.location);
      if (!place || !(this.isWanted(place.file) || isOnlyImported(scan, place.file))) continue;
      // Where a macro has made the name, only a scan of that file tells which token stands for it.
      if (entity.name && isInMacro(cursor.location) && !place.file.spells(place.offset, entity.name))
        continue;
      if (
        done &&
        place.file === builder.file &&
        touches(done, place.file.source.lines.position(place.offset))
      )
        continue;
      recorder.declare(entity, cursor, isFunction(entity.kind) && bodyOf(scan, cursor) !== undefined);
    }
  }

  private *macrosIn({ place, location }: AstMacro, nameToken: number): Generator<AstMacro> {
    if (location === undefined) return;
    const { source } = place!.file;
    const { bodyStart, end } = readMacro(source, nameToken);
    for (let token = bodyStart; token < end; token++) {
      if (!source.isIdentifier(token)) continue;
      const nested = this.macroAt(
        this.scan.parse.cursorAt(location + source.tokens.start(token) - place!.offset),
      );
      if (nested) yield nested;
    }
  }

  private macroAt(node: Cursor | undefined): AstMacro | undefined {
    return node?.kind === CursorKind.MacroExpansion ? this.scan.macros.usedBy(node) : undefined;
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
