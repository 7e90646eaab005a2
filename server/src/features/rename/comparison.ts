import { groupBy, sortedBy } from "../../base/collections.js";
import type { Binding, Referent, Trace, TraceError, TracePlace } from "../../base/trace.js";

/** What one site is bound to on only one side of a rename. One of the two may be missing. */
export interface Change extends TracePlace {
  relation: Binding["relation"];
  before?: Referent;
  after?: Referent;
}

/** The first error that only the renamed code has. Their wording holds the names, so they are matched by place. */
export function newError(before: Trace, after: Trace): TraceError | undefined {
  const keyOf = ({ place }: TraceError): string => `${place?.offset} ${place?.path}`;
  const known = groupBy(before.errors, keyOf);
  return after.errors.find((error) => !known.get(keyOf(error))?.pop());
}

/** The most telling come first: a name that finds something else, before what only follows from that. */
export function changesBetween(before: Trace, after: Trace): Change[] {
  const isSame = ({ site, referent }: Binding, at: number): boolean =>
    site === after.bindings[at]!.site && referent.id === after.bindings[at]!.referent.id;
  if (before.bindings.length === after.bindings.length && before.bindings.every(isSame)) return [];
  const earlier = groupBy(before.bindings, ({ site }) => site);
  const later = groupBy(after.bindings, ({ site }) => site);
  const changes = [...new Set([...earlier.keys(), ...later.keys()])].flatMap(
    (site) => changeAt(earlier.get(site) ?? [], later.get(site) ?? []) ?? [],
  );
  return sortedBy(changes, (change) => [
    change.relation !== "overrides" && !(change.before && change.after),
    change.relation === "declares",
  ]);
}

function changeAt(before: Binding[], after: Binding[]): Change | undefined {
  const [old, fresh] = [before, after].map((side) => new Set(side.map(({ referent }) => referent.id)));
  const lost = before.find(({ referent }) => !fresh!.has(referent.id));
  const gained = after.find(({ referent }) => !old!.has(referent.id));
  const binding = lost ?? gained;
  if (!binding) return undefined;
  // A dependent call may gain or lose overloads. What it picks shows in its instantiations.
  const isChoice = [...before, ...after].some(({ relation }) => relation === "may-use");
  if (isChoice && before.some(({ referent }) => fresh!.has(referent.id))) return undefined;
  const { path, offset, relation } = binding;
  return { path, offset, relation, before: lost?.referent, after: gained?.referent };
}
