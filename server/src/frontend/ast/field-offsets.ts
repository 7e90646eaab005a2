import { memoize } from "../../base/collections.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind, TypeKind } from "../clang/kinds.js";

const MAX_SINGLE_LOOKUPS = 200;
const REFERENCES: unknown[] = [TypeKind.LValueReference, TypeKind.RValueReference];

/**
 * The offsets of fields, in bits. libclang validates all fields of a record each time it is asked about one, so
 * for a large record the offsets are computed, and libclang only confirms the end of each run.
 */
export class FieldOffsets {
  /** The fields of one record are described in a row. */
  private last: { address: number; lookups: number; offsets?: Map<number, number | undefined> } | undefined;

  of(field: Cursor, record: Cursor): number | undefined {
    if (this.last?.address !== record.address) this.last = { address: record.address, lookups: 0 };
    const { last } = this;
    if (++last.lookups > MAX_SINGLE_LOOKUPS) last.offsets ??= offsetsIn(record);
    return last.offsets?.has(field.address) ? last.offsets.get(field.address) : field.fieldOffset;
  }
}

function offsetsIn(record: Cursor): Map<number, number | undefined> {
  const { children } = record;
  const fields = children.filter(({ kind }) => kind === CursorKind.Field);
  const reported = memoize((at: number) => fields[at]!.fieldOffset);
  // In a template or after an error no field has an offset.
  if (fields.length === 0 || reported(0) === undefined)
    return new Map(fields.map(({ address }) => [address, undefined]));
  if (record.kind === CursorKind.Union) return new Map(fields.map(({ address }) => [address, 0]));
  // `[[no_unique_address]]` lets fields overlap.
  if (fields.some((field) => field.hasAttributes && field.type?.canonical.declaration)) return new Map();

  // libclang gives a reference the size of what it refers to.
  const sizes = fields.map(({ bitWidth, type }) =>
    REFERENCES.includes(type?.canonical.kind) ? 0 : (bitWidth ?? 8 * (type?.size ?? 0)),
  );
  // Padding could hide a wrong offset inside a run, so it is assumed only where nothing but the types decides it.
  const isNatural =
    !record.hasAttributes &&
    !children.some((child) => child.isAnonymousRecord) &&
    !fields.some((field, at) => field.hasAttributes || field.bitWidth !== undefined || sizes[at] === 0);
  const alignments = fields.map((field) => (isNatural ? 8 * (field.type?.alignment ?? 1) : 1));
  const offsets = [reported(0)!];
  for (let [first, length] = [0, fields.length]; first < fields.length - 1;) {
    const last = Math.min(first + length, fields.length - 1);
    for (let at = first + 1; at <= last; at++)
      offsets[at] = Math.ceil((offsets[at - 1]! + sizes[at - 1]!) / alignments[at]!) * alignments[at]!;
    if (offsets[last] !== reported(last) && last > first + 1) length = (last - first) >> 1;
    else [offsets[last], first, length] = [reported(last)!, last, 2 * length];
  }
  return new Map(fields.map(({ address }, at) => [address, offsets[at]]));
}
