import type { Variant } from "../../base/facts.js";
import { packFacts, type PackedFacts } from "../packing.js";
import type { Store, UnitStatus } from "../store.js";
import { putUnit } from "../writer.js";
import { factsOfVariant } from "./tables.js";

/** Copies a unit, and those of its variants that `to` lacks. Both stores must have the same root. */
export function copyUnit(from: Store, to: Store, unit: UnitStatus, replaces: string[] = []): void {
  const factsOf = ({ fingerprint }: Variant): PackedFacts[] =>
    factsOfVariant(from, fingerprint).map((facts) => packFacts(to.root, facts));
  putUnit(to, { ...unit, variants: from.variantsOfUnit(unit.key), inputs: [], replaces }, factsOf);
}
