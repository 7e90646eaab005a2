import type { Index } from "../index/snapshot.js";
import { preferring, sortedBy, uniqueBy } from "../base/collections.js";
import { isType, qualifiedName, type Declaration, type EntityId } from "../base/entity.js";
import { nameId, Role } from "../base/facts.js";
import { comparePositions, encloses, locationKey } from "../base/position.js";
import { aroundName } from "./signatures.js";
import { symbolsOf, type CodeSymbol } from "./symbols.js";
import { direct, targetsOf, withoutTemplates, type Subject, type Target } from "./targets.js";

/** Where the subject's type is defined. A library's template, such as `unique_ptr<Shape>`, is followed by its arguments. */
export function typeDefinition(index: Index, subject: Subject): CodeSymbol[] {
  const types = withoutTemplates(direct(targetsOf(index, subject))).flatMap((target) =>
    typesOf(index, target),
  );
  const symbols = types.flatMap((id) =>
    preferring(symbolsOf(index, id), ({ path }) => index.viewpoint.sees(path)),
  );
  return uniqueBy(symbols, locationKey);
}

function typesOf(index: Index, { id, kind }: Target): EntityId[] {
  const declaration = index.describe(id);
  if (!declaration) return [];
  const { typeEntity, parent } = declaration;
  if (kind === "enumerator" || kind === "constructor" || kind === "destructor")
    return parent === undefined ? [] : [parent];
  if (typeEntity === undefined)
    return isType(kind) || kind === "template-parameter" ? [id] : templateParametersOf(index, declaration);
  const type = index.describe(typeEntity);
  const isWrapper = type !== undefined && (type.row.declarationsOnly || /ptr$|pointer$/i.test(type.name));
  return [typeEntity, ...(isWrapper ? argumentsOf(index, declaration) : [])];
}

/** The `T` of `const T &value`. */
function templateParametersOf(
  index: Index,
  { range, extent, path }: Declaration & { path: string },
): EntityId[] {
  return index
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
function argumentsOf(index: Index, declaration: Declaration): EntityId[] {
  const { deducedType, underlyingType, kind, signature, scope } = declaration;
  const written = kind === "typedef" ? signature : aroundName(declaration)?.[0];
  const type = [deducedType, written, underlyingType].find((text) => text?.includes("<")) ?? "";
  const names = type.slice(type.indexOf("<"), type.lastIndexOf(">")).match(/[\p{L}\p{N}_$:]+/gu) ?? [];
  return names.flatMap((name) => {
    const fitting = index
      .entitiesNamed(nameId(name.replace(/.*::/, "")))
      .filter(
        (entity) =>
          isType(entity.kind) && `::${qualifiedName(entity)}`.endsWith(`::${name.replace(/^::/, "")}`),
      )
      .filter(({ id }) =>
        index
          .rowsOf(id, Role.Declaration)
          .some((row) => !row.declarationsOnly && index.viewpoint.sees(row.path)),
      );
    const inScope = preferring(fitting, (entity) =>
      `${scope}::`.startsWith(qualifiedName(entity).slice(0, -name.length)),
    );
    return sortedBy(inScope, (entity) => [-entity.scope.length])[0]?.id ?? [];
  });
}
