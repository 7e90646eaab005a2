import type { Variant } from "../../base/facts.js";
import type { FullParseResult, VariantFacts } from "../../frontend/jobs/protocol.js";
import { IN_MEMORY } from "../../index/database.js";
import { Store } from "../../index/store.js";
import { putUnit, removeUnits } from "../../index/writer.js";

/** The facts of live files, in a store in memory. A snapshot lays them over the index. */
export class Overlay {
  readonly store: Store;

  constructor(root: string) {
    this.store = new Store(root, IN_MEMORY);
  }

  /** Of the headers that it has. */
  get fingerprints(): string[] {
    return this.store
      .unitKeys()
      .flatMap((key) =>
        key.startsWith("others ") ? this.store.variantsOfUnit(key).map(({ fingerprint }) => fingerprint) : [],
      );
  }

  putOwn(own: VariantFacts): void {
    this.put("own", own.variant.path, [own.variant], [own]);
  }

  /** Variants that are not `extracted` are in the overlay or the index already. */
  putOthers(path: string, { others, extracted }: FullParseResult): void {
    this.put("others", path, others, extracted);
  }

  remove(path: string): void {
    removeUnits(this.store, [`own ${path}`, `others ${path}`]);
  }

  private put(kind: string, path: string, variants: Variant[], extracted: VariantFacts[]): void {
    const facts = new Map(extracted.map((one) => [one.variant.fingerprint, one.facts]));
    putUnit(
      this.store,
      { key: `${kind} ${path}`, path, errors: 0, variants, inputs: [] },
      ({ fingerprint }) => facts.get(fingerprint),
    );
  }
}
