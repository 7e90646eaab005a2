import type { Index } from "../index/snapshot.js";
import { preferring, sortedBy, uniqueBy } from "../base/collections.js";
import { isRecord, qualifiedName, type EntityId } from "../base/entity.js";
import { meansSameType } from "./namesakes.js";
import { symbolKey, symbolsOf, type CodeSymbol } from "./symbols.js";
import { direct, targetsOf, withoutTemplates, type Subject } from "./targets.js";

const MAX_ALIASES = 16;

/** The class that the subject names, is a method of, or has as its type. */
export function classesAt(index: Index, subject: Subject): CodeSymbol[] {
  const ids = withoutTemplates(direct(targetsOf(index, subject))).flatMap(
    ({ id }) => classOf(index, id) ?? [],
  );
  return [...new Set(ids)].flatMap((id) => nearest(index, id));
}

/** The direct bases, as they are listed. */
export function supertypes(index: Index, subject: Subject): CodeSymbol[] {
  const bases = classesAt(index, subject).flatMap(({ id, path }) => {
    const definitions = [...index.declarationsOf(id)].filter(({ isDefinition }) => isDefinition);
    return preferring(definitions, (found) => found.path === path).flatMap((found) => found.bases ?? []);
  });
  return [...new Set(bases)].flatMap((id) => nearest(index, id)).filter(({ kind }) => isRecord(kind));
}

/** The classes that derive directly, by name. */
export function subtypes(index: Index, subject: Subject): CodeSymbol[] {
  const derived = classesAt(index, subject).flatMap((base) => {
    const isOurs = meansSameType(index, base);
    return index
      .extensionsOf(base.id)
      .flatMap((id) => symbolsOf(index, id))
      .filter(({ path }) => isOurs(path));
  });
  return sortedBy(uniqueBy(derived, symbolKey), (symbol) => [qualifiedName(symbol), symbol.path]);
}

function nearest(index: Index, id: EntityId): CodeSymbol[] {
  return preferring(symbolsOf(index, id), ({ path }) => index.viewpoint.sees(path)).slice(0, 1);
}

function classOf(index: Index, start: EntityId): EntityId | undefined {
  let found = index.describe(start);
  for (let steps = 0; found && !isRecord(found.kind) && steps < MAX_ALIASES; steps++) {
    const isMethod = found.kind === "method" || found.kind === "constructor" || found.kind === "destructor";
    const next = isMethod ? found.parent : found.kind === "function" ? undefined : found.typeEntity;
    found = next === undefined ? undefined : index.describe(next);
  }
  return isRecord(found?.kind) ? found?.id : undefined;
}
