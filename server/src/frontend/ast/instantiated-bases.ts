import { isRecord } from "../../base/entity.js";
import { describe } from "./describe.js";
import { nameAt, type FactsBuilder } from "./facts-builder.js";
import { spelledAt } from "./spelling.js";
import type { UnitScan } from "./unit-scan.js";

/** Declares once more, with those bases, each class template and method that the unit's instantiations give more bases. */
export function recordInstantiatedBases(scan: UnitScan, builder: FactsBuilder): void {
  for (const [entity, bases] of scan.overrides.asInstantiated(scan.instantiations)) {
    const cursor = (isRecord(entity.kind) && entity.cursor.definition) || entity.cursor;
    const place = scan.files.placeOf(cursor.location);
    if (!place) continue;
    const { file, offset } = place;
    const name = spelledAt(place, entity.name) ?? nameAt(file, file.source.tokens.indexFrom(offset));
    const own = file === builder.file ? builder.declarationOf(entity.id) : undefined;
    const declaration = own ?? describe(scan, entity, cursor, name, cursor.isDefinition);
    declaration.bases = [...new Set([...(declaration.bases ?? []), ...bases])];
    if (!own) builder.declare(file, declaration);
  }
}
