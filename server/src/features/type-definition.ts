import { preferring, sortedBy, uniqueBy } from "../base/collections.js";
import { isType, qualifiedName, type Declaration, type EntityId } from "../base/entity.js";
import { nameId, Role } from "../base/facts.js";
import { comparePositions, encloses, locationKey } from "../base/position.js";
import type { Snapshot } from "../index/snapshot.js";
import { aroundName } from "./signatures.js";
import { symbolsOf, type CodeSymbol } from "./symbols.js";
import { direct, targetsOf, withoutTemplates, type Subject, type Target } from "./targets.js";

/** Where the subject's type is defined. A library's template, such as `unique_ptr<Shape>`, is followed by its arguments. */
export function typeDefinition(snapshot: Snapshot, subject: Subject): CodeSymbol[] {
  const types = withoutTemplates(direct(targetsOf(snapshot, subject))).flatMap((target) =>
    typesOf(snapshot, target),
  );
  const symbols = types.flatMap((id) =>
    preferring(symbolsOf(snapshot, id), ({ path }) => snapshot.viewpoint.sees(path)),
  );
  return uniqueBy(symbols, locationKey);
}

function typesOf(snapshot: Snapshot, { id, kind }: Target): EntityId[] {
  const declaration = snapshot.describe(id);
  if (!declaration) return [];
  const { typeEntity, parent } = declaration;
  if (kind === "enumerator" || kind === "constructor" || kind === "destructor")
    return parent === undefined ? [] : [parent];
  if (typeEntity === undefined)
    return isType(kind) || kind === "template-parameter" ? [id] : templateParametersOf(snapshot, declaration);
  const type = snapshot.describe(typeEntity);
  const isWrapper = type !== undefined && (type.row.declarationsOnly || /ptr$|pointer$/i.test(type.name));
  return [typeEntity, ...(isWrapper ? argumentsOf(snapshot, declaration) : [])];
}

/** The `T` of `const T &value`. */
function templateParametersOf(
  snapshot: Snapshot,
  { range, extent, path }: Declaration & { path: string },
): EntityId[] {
  return snapshot
    .occurrencesOnLine(path, range.start.line)
    .filter(
      (use) =>
        use.kind === "template-parameter" &&
        !(use.roles & Role.Declaration) &&
        encloses(extent, use.range) &&
        comparePositions(use.range.start, range.start) < 0,
    )
    .map(({ entity }) => entity);
}

/** The project's own types between the angle brackets, each as the declaration's scope would find it. */
function argumentsOf(snapshot: Snapshot, declaration: Declaration): EntityId[] {
  const { deducedType, underlyingType, kind, signature, scope } = declaration;
  const written = kind === "typedef" ? signature : aroundName(declaration)?.[0];
  const type = [deducedType, written, underlyingType].find((text) => text?.includes("<")) ?? "";
  const names = type.slice(type.indexOf("<"), type.lastIndexOf(">")).match(/[\p{L}\p{N}_$:]+/gu) ?? [];
  return names.flatMap((name) => {
    const fitting = snapshot
      .entitiesNamed(nameId(name.replace(/.*::/, "")))
      .filter(
        (entity) =>
          isType(entity.kind) && `::${qualifiedName(entity)}`.endsWith(`::${name.replace(/^::/, "")}`),
      )
      .filter(({ id }) =>
        snapshot
          .rowsOf(id, Role.Declaration)
          .some((row) => !row.declarationsOnly && snapshot.viewpoint.sees(row.path)),
      );
    const inScope = preferring(fitting, (entity) =>
      `${scope}::`.startsWith(qualifiedName(entity).slice(0, -name.length)),
    );
    return sortedBy(inScope, (entity) => [-entity.scope.length])[0]?.id ?? [];
  });
}
