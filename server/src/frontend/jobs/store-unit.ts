import { memoize } from "../../base/collections.js";
import type { FileFacts, Variant } from "../../base/facts.js";
import { packFacts, type PackedFacts } from "../../index/packing.js";
import type { Store } from "../../index/store.js";
import { unfinishedMark } from "../../index/unfinished.js";
import { putUnit, putVariants, type UnitRecord } from "../../index/writer.js";
import { extractFacts } from "../ast/extract.js";
import type { UnitFile } from "../ast/unit-files.js";
import type { UnitScan } from "../ast/unit-scan.js";
import type { Omissions } from "./focus.js";

/** How many variants are described before other workers get to see them. */
const BATCH = 24;
/** Describing less than this takes no longer than the second parse that an unfinished unit needs. */
const MIN_SKIPPED_BYTES = 100_000;

/** A variant from a shared header has left the store, and only a plain parse can bring it back. */
export class MissingVariantError extends Error {
  constructor({ path }: Variant) {
    super(`the facts of ${path} are gone`);
  }
}

/** For each variant, how to get its facts if the store lacks them. */
export type Extractors = Map<Variant, () => PackedFacts[]>;

export function packedFactsOf({ root }: Store, scan: UnitScan, file: UnitFile): PackedFacts[] {
  return extractFacts(scan, file).map((facts) => packFacts(root, facts));
}

/**
 * Stores a unit with `extractors` added to its variants, and describes only those that no other unit has brought.
 * Making use of the `omissions` leaves it unfinished.
 */
export function storeUnit(
  store: Store,
  unit: UnitRecord,
  extractors: Extractors,
  omissions?: Omissions,
): void {
  const skipped = lackedBy(
    store,
    [...extractors.keys()].filter(({ path }) => omissions?.files.has(path)),
  );
  const bytes = skipped.reduce((sum, { path }) => sum + omissions!.files.get(path)!, 0);
  if (omissions?.instantiations || bytes >= MIN_SKIPPED_BYTES) {
    for (const variant of skipped) extractors.delete(variant);
    return storeUnit(
      store,
      { ...unit, inputs: [...unit.inputs, ...skipped, unfinishedMark(store)] },
      extractors,
    );
  }
  const factsOf = memoize((variant: Variant) => {
    const extract = extractors.get(variant);
    if (!extract) throw new MissingVariantError(variant);
    return extract();
  });
  // Before the transaction, so that other workers need not wait for it.
  storeVariants(store, extractors, BATCH).forEach(factsOf);
  putUnit(store, { ...unit, variants: [...extractors.keys(), ...unit.variants] }, factsOf);
}

/** Describes and stores the variants that the store lacks. It stops at the last `spared`, and returns those. */
export function storeVariants(store: Store, extractors: Extractors, spared = 0): Variant[] {
  let due = lackedBy(store, [...extractors.keys()]);
  // At the start all workers meet the same headers. Each begins elsewhere, and stores as it goes.
  const first = Math.floor(Math.random() * due.length);
  due = [...due.slice(first), ...due.slice(0, first)];
  while (due.length > spared) {
    putVariants(
      store,
      due.splice(0, BATCH).map((variant) => ({ variant, facts: extractors.get(variant)!() })),
    );
    due = lackedBy(store, due);
  }
  return due;
}

function lackedBy(store: Store, variants: Variant[]): Variant[] {
  if (variants.length === 0) return variants;
  const known = store.knownFingerprints(variants.map(({ fingerprint }) => fingerprint));
  return variants.filter(({ fingerprint }) => !known.has(fingerprint));
}

/** The facts of a stored variant. */
export function storedFactsOf(store: Store, variant: Variant): FileFacts[] {
  const all = store.database.read(() =>
    store.rowsOfVariant(variant.fingerprint).map(({ id, path, contentHash, declarationsOnly }) => {
      const { declarations, outline } = store.details(id);
      return {
        path,
        contentHash,
        declarationsOnly,
        declarations,
        ...outline,
        occurrences: store.occurrences(id).all(),
      };
    }),
  );
  if (all.length === 0) throw new MissingVariantError(variant);
  return all;
}
