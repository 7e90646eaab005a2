import { memoize, preferring } from "../../base/collections.js";
import { isFunction, isRecord } from "../../base/entity.js";
import { Role } from "../../base/facts.js";
import { methodsOf } from "../clang/classes.js";
import { Visit, type Cursor } from "../clang/cursor.js";
import { SymbolRole } from "../clang/indexing.js";
import { CursorKind } from "../clang/kinds.js";
import { parametersOf } from "../clang/type-parts.js";
import type { Type } from "../clang/type.js";
import { ascending, type Definitions } from "./definitions.js";
import { plainName, type AstEntity } from "./entities.js";
import { nameAt, type FactsBuilder } from "./facts-builder.js";
import { instantiatedBasesOf, patternOf } from "./templates.js";
import type { UnitFile } from "./unit-files.js";
import type { UnitScan } from "./unit-scan.js";

/** A template can derive from itself without end. */
const MAX_BASES = 100;

/** Records the calls of the constructors that a class takes over by `using Base::Base`, which libclang's indexer passes over. */
export function recordInheritedConstructors(
  scan: UnitScan,
  builder: FactsBuilder,
  definitions: Definitions,
): void {
  const { file } = builder;
  const mayBuildHeir = heirTestFor(scan);
  const { uses, macros } = scan.of(file);
  const offsets = uses.flatMap(({ entity, roles, offset, holder }) =>
    holder.instantiated || roles & SymbolRole.Declaration || !mayBuildHeir(entity) ? [] : offset,
  );
  for (const { cursor } of definitions.around(ascending(offsets))) {
    for (const call of cursor.descendants(CursorKind.CallExpr)) {
      const entity = scan.entities.of(inheritedBy(call.referenced));
      const place = entity && scan.files.placeOf(call.location);
      if (place?.file !== file) continue;
      builder.add(nameAt(file, file.source.tokens.indexFrom(place.offset)), {
        entity: entity!.id,
        kind: entity!.kind,
        roles: Role.Call | Role.Implicit | (macros.has(place.offset) ? Role.Expanded : 0),
        container: scan.holderOf(cursor).function?.id,
      });
    }
  }
}

/** If the compiler has made `callee` for an inherited constructor, that constructor. Such a one has the base's name. */
export function inheritedBy(callee: Cursor | undefined): Cursor | undefined {
  const heir = callee?.kind === CursorKind.Constructor ? callee.parent : undefined;
  const name = heir && plainName(callee!.spelling, "constructor");
  if (!heir || name === plainName(heir.spelling, "constructor") || !heir.spelling) return undefined;
  const due = instantiatedBasesOf(heir);
  for (const base of due) if (due.length < MAX_BASES) due.push(...instantiatedBasesOf(base));
  const candidates = due
    .filter(({ spelling }) => spelling === name)
    .flatMap((base) => [...((base.type && methodsOf(base.type)) ?? []), ...patternOf(base).children])
    .filter((one) => one.kind === CursorKind.Constructor || one.templatedKind === CursorKind.Constructor);
  const typesOf = ({ type }: Cursor): string[] =>
    (type ? parametersOf(type.canonical) : []).map(({ spelling }) => spelling);
  const own = typesOf(callee!);
  const templates = preferring(
    candidates.filter((one) => typesOf(one).some((type) => type.includes("type-parameter-"))),
    (one) => typesOf(one).length === own.length,
  );
  return candidates.find((one) => typesOf(one).join() === own.join()) ?? templates[0];
}

/** A test for the names near which such a class may be built: its own, an alias, a field, or a function that takes it. */
function heirTestFor({ files, entities }: UnitScan): (entity: AstEntity) => boolean {
  const hasUsing = memoize((file: UnitFile) => file.contains("using"));
  const isHeir = memoize(({ cursor, name }: AstEntity): boolean => {
    const record = cursor.definition;
    const file = record && files.placeOf(record.location)?.file;
    let inherits = false;
    if (file && !file.isSystem && hasUsing(file))
      record.visit((member) => {
        inherits =
          member.kind === CursorKind.UsingDeclaration && plainName(member.spelling, "constructor") === name;
        return inherits ? Visit.Stop : Visit.Next;
      });
    return inherits;
  });
  const namesHeir = (type: Type | undefined): boolean => {
    const entity = entities.of(type?.canonical.innermost.declaration);
    return isRecord(entity?.kind) && isHeir(entity!);
  };
  return memoize((entity: AstEntity): boolean => {
    const { kind, cursor, usr } = entity;
    if (isRecord(kind)) return isHeir(entity);
    if (entity.local || usr.startsWith("c:@N@std@")) return false;
    if (kind === "typedef" || kind === "field") return namesHeir(cursor.type);
    return (
      isFunction(kind) && usr.includes("$") && !!cursor.type && parametersOf(cursor.type).some(namesHeir)
    );
  });
}
