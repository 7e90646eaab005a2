import { preferring, sortedBy, uniqueBy } from "../base/collections.js";
import { isRecord, qualifiedName, type EntityId } from "../base/entity.js";
import type { Snapshot } from "../index/snapshot.js";
import { meansSameType } from "./namesakes.js";
import { symbolKey, symbolsOf, type CodeSymbol } from "./symbols.js";
import { direct, targetsOf, withoutTemplates, type Subject } from "./targets.js";

const MAX_ALIASES = 16;

/** The class that the subject names, is a method of, or has as its type. */
export function classesAt(snapshot: Snapshot, subject: Subject): CodeSymbol[] {
  const ids = withoutTemplates(direct(targetsOf(snapshot, subject))).flatMap(
    ({ id }) => classOf(snapshot, id) ?? [],
  );
  return [...new Set(ids)].flatMap((id) => nearest(snapshot, id));
}

/** The direct bases, as they are listed. */
export function supertypes(snapshot: Snapshot, subject: Subject): CodeSymbol[] {
  const bases = classesAt(snapshot, subject).flatMap(({ id, path }) => {
    const derived = [...snapshot.declarationsOf(id)].filter(({ bases }) => bases);
    return preferring(derived, (found) => found.path === path).flatMap((found) => found.bases ?? []);
  });
  return [...new Set(bases)].flatMap((id) => nearest(snapshot, id)).filter(({ kind }) => isRecord(kind));
}

/** The classes that derive directly, by name. */
export function subtypes(snapshot: Snapshot, subject: Subject): CodeSymbol[] {
  const derived = classesAt(snapshot, subject).flatMap((base) => {
    const isOurs = meansSameType(snapshot, base);
    return snapshot
      .extensionsOf(base.id)
      .flatMap((id) => symbolsOf(snapshot, id))
      .filter(({ path }) => isOurs(path));
  });
  return sortedBy(uniqueBy(derived, symbolKey), (symbol) => [qualifiedName(symbol), symbol.path]);
}

function nearest(snapshot: Snapshot, id: EntityId): CodeSymbol[] {
  return preferring(symbolsOf(snapshot, id), ({ path }) => snapshot.viewpoint.sees(path)).slice(0, 1);
}

function classOf(snapshot: Snapshot, start: EntityId): EntityId | undefined {
  let found = snapshot.describe(start);
  for (let steps = 0; found && !isRecord(found.kind) && steps < MAX_ALIASES; steps++) {
    const isMethod = found.kind === "method" || found.kind === "constructor" || found.kind === "destructor";
    const next = isMethod ? found.parent : found.kind === "function" ? undefined : found.typeEntity;
    found = next === undefined ? undefined : snapshot.describe(next);
  }
  return isRecord(found?.kind) ? found?.id : undefined;
}
