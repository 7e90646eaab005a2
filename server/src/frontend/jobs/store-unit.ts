import { memoize } from "../../base/collections.js";
import type { Variant } from "../../base/facts.js";
import { packFacts, type PackedFacts } from "../../index/packing.js";
import type { Store } from "../../index/store.js";
import { putUnit, putVariants, type UnitRecord } from "../../index/writer.js";
import { extractFacts } from "../ast/extract.js";
import type { UnitFile } from "../ast/unit-files.js";
import type { UnitScan } from "../ast/unit-scan.js";

const BATCH = 24;

/** A variant from a precompiled header has left the store, and only a plain parse can bring it back. */
export class MissingVariantError extends Error {}

export function packedFactsOf({ root }: Store, scan: UnitScan, file: UnitFile): PackedFacts[] {
  return extractFacts(scan, file).map((facts) => packFacts(root, facts));
}

/**
 * Stores a unit with `surveyed` added to its variants, describing only those that no other unit has
 * brought. `moreOfMain` is added to the facts of the main file's.
 */
export function storeUnit(
  store: Store,
  scan: UnitScan,
  surveyed: Map<UnitFile, Variant>,
  unit: UnitRecord,
  moreOfMain: PackedFacts[] = [],
): void {
  const files = new Map([...surveyed].map(([file, variant]) => [variant, file]));
  const factsOf = memoize((variant: Variant) => {
    const file = files.get(variant);
    if (!file) throw new MissingVariantError(`the facts of ${variant.path} are gone`);
    return [...packedFactsOf(store, scan, file), ...(file === scan.files.main ? moreOfMain : [])];
  });
  // Before the transaction, so that other workers need not wait for it.
  const isNew = (variants: Variant[]): Variant[] => {
    const known = store.knownFingerprints(variants.map(({ fingerprint }) => fingerprint));
    return variants.filter(({ fingerprint }) => !known.has(fingerprint));
  };
  let due = isNew([...files.keys()]);
  // At the start all workers meet the same headers. Each begins elsewhere, and stores as it goes.
  const first = Math.floor(Math.random() * due.length);
  due = [...due.slice(first), ...due.slice(0, first)];
  while (due.length > BATCH) {
    putVariants(
      store,
      due.splice(0, BATCH).map((variant) => ({ variant, facts: factsOf(variant) })),
    );
    due = isNew(due);
  }
  due.forEach(factsOf);
  putUnit(store, { ...unit, variants: [...files.keys(), ...unit.variants] }, factsOf);
}
