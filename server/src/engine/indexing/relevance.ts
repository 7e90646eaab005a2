import { memoize } from "../../base/collections.js";
import { isFunction } from "../../base/entity.js";
import { Role } from "../../base/facts.js";
import { readSource } from "../../base/files/disk.js";
import { literalPattern } from "../../base/patterns.js";
import { declarationSitesOf } from "../../features/definition.js";
import type { Target } from "../../features/targets.js";
import type { Snapshot } from "../../index/snapshot.js";
import { guessInputs, type Unit } from "../../index/units.js";
import type { Indexer } from "./indexer.js";
import type { Need } from "./needs.js";

/** The pending units that can change an answer. Those that are likeliest to are moved to the front of the queue. */
export class Relevance {
  constructor(private readonly indexer: Indexer) {}

  /** Whether a pending unit can add to what is known of the target. */
  isPending(snapshot: Snapshot, target: Target, needs: Need): boolean {
    const declaration = snapshot.describe(target.id);
    if (declaration) this.prioritized(`(?<!\\w)${literalPattern(declaration.name)}(?!\\w)`);
    if (needs === "uses") return true;
    const { definitions, declarations } = declarationSitesOf(snapshot, target);
    if (needs === "declaration") return definitions.length + declarations.length === 0;
    if (!declaration || ((target.at?.roles ?? 0) & Role.Inactive) !== 0) return true;
    if (declaration.predefined || declaration.row.declarationsOnly) return false;
    const isLinked = (isFunction(target.kind) || target.kind === "variable") && !declaration.internal;
    if (definitions.length === 0) return true;
    return (
      isLinked &&
      this.indexer.pending.some(({ command }) => guessInputs(command).some(this.mayName(declaration.name)))
    );
  }

  private readonly mayName = memoize((name: string) =>
    memoize((path: string) => [name, "##"].some((word) => readSource(path)?.includes(word))),
  );

  private readonly prioritized = memoize((pattern: string): Unit[] => {
    const expression = new RegExp(pattern, "m");
    const units = this.indexer.pending.filter(({ command }) =>
      expression.test(readSource(command.file) ?? ""),
    );
    this.indexer.prioritize(units);
    return units;
  });
}
