import { groupBy, uniqueBy } from "../base/collections.js";
import { isFunction, qualifiedName, type Declaration, type EntityId } from "../base/entity.js";
import type { Variant } from "../base/facts.js";
import type { FactsRow, Store } from "./store.js";

/** What an unsaved edit of a header means for the closed files that include it. */
export interface Differences {
  /** For each entity whose identity has changed, as with its parameters, the one that has taken its place. */
  successors: Map<EntityId, EntityId>;
  changedMacros: EntityId[];
}

const known = new WeakMap<Variant, Differences>();

/** Compares the variant `edited` of `overlay` with what `stored` has of its file. */
export function differencesOf(stored: Store, overlay: Store, edited: Variant): Differences {
  let differences = known.get(edited);
  if (differences) return differences;
  const declaredIn = (rows: FactsRow[]): Declaration[] =>
    rows
      .flatMap(({ store, id }) => store.details(id).declarations)
      .filter(({ local, predefined }) => !local && !predefined);
  const before = declaredIn(
    stored.rowsOfFile(edited.path).filter(({ variant }) => variant.path === edited.path),
  );
  const after = declaredIn(
    overlay.rowsOfFile(edited.path).filter(({ variant }) => variant.fingerprint === edited.fingerprint),
  );
  const [gone, come] = [onlyIn(before, after), onlyIn(after, before)];
  const successors = new Map<EntityId, EntityId>();
  for (const [name, [former, ...others]] of gone) {
    const [successor, ...rivals] = come.get(name) ?? [];
    if (successor && others.length + rivals.length === 0) successors.set(former!.id, successor.id);
  }
  const signatures = new Set(after.map(({ signature }) => signature));
  const changedMacros = before.flatMap(({ id, kind, signature }) =>
    kind === "macro" && !signatures.has(signature) ? id : [],
  );
  known.set(edited, (differences = { successors, changedMacros }));
  return differences;
}

function onlyIn(ours: Declaration[], theirs: Declaration[]): Map<string, Declaration[]> {
  const ids = new Set(theirs.map(({ id }) => id));
  const own = uniqueBy(ours, ({ id }) => id).filter(({ id, name }) => name && !ids.has(id));
  return groupBy(
    own,
    (declaration) => `${isFunction(declaration.kind) || declaration.kind} ${qualifiedName(declaration)}`,
  );
}
