import { sortedBy } from "../../base/collections.js";
import type { Declaration } from "../../base/entity.js";
import { Role } from "../../base/facts.js";
import type { Snapshot } from "../../index/snapshot.js";

const MAX_BASES = 50;

/** The unused bits after each field that has any. Empty unless the layout of every field is known. */
export function paddingOf(
  snapshot: Snapshot,
  record: Declaration,
  members: Declaration[],
): Map<Declaration, number> {
  const holes = new Map<Declaration, number>();
  const fields = members.filter(({ kind }) => kind === "field");
  if (record.size === undefined || fields.some((field) => Number.isNaN(endOf(field)))) return holes;
  let last: Declaration | undefined;
  // What comes before the first field is the bases and the pointer to the virtual table.
  for (const field of sortedBy(fields, ({ offset }) => [offset!])) {
    if (last && field.offset! > endOf(last)) holes.set(last, field.offset! - endOf(last));
    if (!last || endOf(field) >= endOf(last)) last = field;
  }
  if (last && 8 * record.size > endOf(last) && !mayHaveVirtualBase(snapshot, record))
    holes.set(last, 8 * record.size - endOf(last));
  return holes;
}

/** In bits. */
function endOf({ offset = NaN, bitWidth, size, signature }: Declaration): number {
  return offset + (bitWidth ?? 8 * (size ?? (signature.includes("[]") ? 0 : NaN)));
}

/** Such a base comes after the fields. */
function mayHaveVirtualBase(snapshot: Snapshot, record: Declaration): boolean {
  const classes: (Declaration | undefined)[] = [record];
  for (const one of classes) {
    if (!one || /\bvirtual\b/.test(one.signature) || classes.length > MAX_BASES) return true;
    for (const base of one.bases ?? [])
      classes.push(
        snapshot.lookups.unrecorded(() => snapshot.declarationsOf(base, Role.Definition).next().value),
      );
  }
  return false;
}
