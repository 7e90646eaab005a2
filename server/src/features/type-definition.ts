import { preferring, sortedBy, uniqueBy } from "../base/collections.js";
import { isType, qualifiedName, type Declaration, type EntityId } from "../base/entity.js";
import type { AstDeclaration, Explain, Explanation } from "../base/explanation.js";
import { nameId, Role } from "../base/facts.js";
import { comparePositions, encloses, locationKey } from "../base/position.js";
import type { Snapshot } from "../index/snapshot.js";
import { explainToken, hasOnlyPlainTypes, isTemplated, wordAt } from "./explained.js";
import { aroundName } from "./signatures.js";
import { symbolsOf, type CodeSymbol } from "./symbols.js";
import { direct, targetsOf, withoutTemplates, type Subject, type Target } from "./targets.js";

/** Where the subject's type is defined. A library's template, such as `unique_ptr<Shape>`, is followed by its arguments. */
export function typeDefinition(
  snapshot: Snapshot,
  subject: Subject,
  explain: Explain,
  mayFollow = true,
): CodeSymbol[] {
  const targets = withoutTemplates(direct(targetsOf(snapshot, subject)));
  const symbolsFor = (id: EntityId): CodeSymbol[] =>
    preferring(symbolsOf(snapshot, id), ({ path }) => snapshot.viewpoint.sees(path));
  const stored = targets.flatMap((target) => typesOf(snapshot, target)).flatMap(symbolsFor);
  const isSettled = targets.length > 0 && targets.every((target) => isStored(snapshot, target, stored));
  // An instantiation that has no named type is an answer too, and a better one than the template's parameter.
  const isUseful = ({ types, entity, shown }: Explanation): unknown =>
    types[0] ?? (entity && shown?.signature);
  const at = targets[0]?.at;
  const own = at && !isSettled ? explain({ position: at.range.start }) : undefined;
  // At the end of a name that has no type, the position is also that of the next token.
  const isOther = (word: string): boolean => !at || word !== wordAt(snapshot, at.path, at.range.start);
  const found =
    own && isUseful(own)
      ? own
      : stored.length > 0
        ? undefined
        : explainToken(snapshot, subject, explain, isOther, ({ types }) => types[0]);
  if (!found && stored.length === 0 && mayFollow && "position" in subject) {
    // A class template has no type in the AST, so its `struct` or `<` is answered at its name.
    const position =
      own?.owner ?? explainToken(snapshot, subject, explain, isOther, ({ owner }) => owner)?.owner;
    if (position) return typeDefinition(snapshot, { path: subject.path, position }, explain, false);
  }
  const symbols = found?.types.flatMap((type) => {
    const known = symbolsFor(type.id).filter(({ isDefinition }) => isDefinition || !type.isDefinition);
    return known.length > 0 ? known : toSymbol(type);
  });
  return uniqueBy(symbols ?? stored, locationKey);
}

/** Whether the index has the whole answer. It knows a template only as it is written. */
function isStored(snapshot: Snapshot, { id, kind, at }: Target, found: CodeSymbol[]): boolean {
  if (!at || at.roles & (Role.Inactive | Role.MacroBody | Role.Instantiated | Role.Unconfirmed)) return true;
  const declaration = snapshot.describe(id);
  if (!declaration || kind === "macro" || at.roles & Role.Implicit) return false;
  if (kind === "namespace") return wordAt(snapshot, at.path, at.range.end) !== "::";
  if (kind === "label") return true;
  if (found.length === 0)
    return hasOnlyPlainTypes(declaration) && !/_t(?:ype)?\b/.test(declaration.signature);
  if (isType(kind) && kind !== "typedef") return true;
  if (kind === "typedef" && wordAt(snapshot, at.path, at.range.end) === "<") return false;
  const type = snapshot.describe(found[0]!.id);
  const isComputed = type?.kind === "typedef" && isTemplated(snapshot, type);
  return !isComputed && (at.roles & Role.Declaration ? true : !isTemplated(snapshot, declaration));
}

function toSymbol(type: AstDeclaration): CodeSymbol {
  const { id, name, scope, kind, signature, parent, path, range, extent, isDefinition, isLibrary } = type;
  const flags = { isDefinition, isLibrary, isDeprecated: type.deprecated === true, isExpanded: false };
  return { id, name, scope, kind, signature, parent, path, range, extent, ...flags };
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
