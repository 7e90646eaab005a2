import { memoize } from "../base/collections.js";
import type { Variant } from "../base/facts.js";
import { pathDistance } from "../base/files/paths.js";
import { isCxx } from "../build/flags/language.js";
import type { Lookups } from "./lookups.js";
import type { SnapshotSources } from "./snapshot.js";
import type { FactsRow } from "./store.js";
import type { Unit } from "./units.js";

/** How the parts of the index relate to the place from which a question is asked. */
export class Viewpoint {
  private own: { fingerprints: Set<string>; paths: Set<string> } | undefined;

  constructor(
    private readonly sources: Pick<SnapshotSources, "stored" | "live" | "units">,
    readonly path: string | undefined,
    readonly unit: Unit | undefined,
    private readonly lookups: Lookups,
  ) {}

  /** Whether the facts come from the translation unit in which the question is asked. */
  owns({ variant }: FactsRow): boolean {
    return this.contents.fingerprints.has(variant.fingerprint);
  }

  /** Whether that unit reads the file. */
  sees(path: string): boolean {
    return this.contents.paths.has(path);
  }

  /** False for an open file that the build does not compile. */
  isBuilt(row: FactsRow): boolean {
    return row.store === this.sources.stored || this.unitsOf(row.variant.fingerprint).length > 0;
  }

  /** True only where the build tells that the facts go into none of the asker's programs. */
  isOtherProgram(row: FactsRow): boolean {
    return (
      this.unit !== undefined &&
      this.unit.command.targets.length > 0 &&
      !this.owns(row) &&
      this.isApart(row.variant.fingerprint)
    );
  }

  readonly distanceTo = memoize((path: string): number =>
    this.path === undefined ? 0 : pathDistance(this.path, path),
  );

  /** Whether some translation unit reads both files. */
  meet(a: string, b: string): boolean {
    if (a === b || (this.sees(a) && this.sees(b))) return true;
    const [ofA, ofB] = [this.readersOf(a), this.readersOf(b)];
    const [few, many] = ofA.size < ofB.size ? [ofA, ofB] : [ofB, ofA];
    for (const unit of few) if (many.has(unit)) return true;
    this.lookups.addApart(a, b);
    return false;
  }

  /** Whether the file is read as C++ by any unit. */
  readonly isCpp = memoize((path: string): boolean => {
    const { stored, units, live } = this.sources;
    return [...stored.unitsReading(path), ...this.openReadersOf(path)].some((reader) =>
      isCxx(units.get(reader)?.command.language ?? live.get(reader)?.language ?? "c"),
    );
  });

  private readonly readersOf = memoize(
    (path: string) =>
      new Set<number | string>([...this.sources.stored.unitIdsReading(path), ...this.openReadersOf(path)]),
  );

  private openReadersOf(path: string): string[] {
    return [...this.sources.live]
      .filter(([file, { others }]) => file === path || others.some((other) => other.path === path))
      .map(([file]) => file);
  }

  private readonly isApart = memoize((fingerprint: string): boolean => {
    const ours = new Set(this.unit!.command.targets);
    const theirs = this.unitsOf(fingerprint).map(({ command }) => command.targets);
    return (
      theirs.length > 0 &&
      theirs.every((targets) => targets.length > 0 && !targets.some((target) => ours.has(target)))
    );
  });

  unitsOf(fingerprint: string): Unit[] {
    const { stored, live, units } = this.sources;
    const open = [...live.values()].filter(({ own, others }) =>
      [own, ...others].some((variant) => variant.fingerprint === fingerprint),
    );
    return [
      ...stored.unitsOfVariant(fingerprint).flatMap((key) => units.get(key) ?? []),
      ...open.flatMap(({ unit }) => unit ?? []),
    ];
  }

  private get contents(): { fingerprints: Set<string>; paths: Set<string> } {
    if (this.own) return this.own;
    const { stored, live } = this.sources;
    const open = this.path === undefined ? undefined : live.get(this.path);
    const variants: Variant[] = open
      ? [open.own, ...open.others]
      : this.unit
        ? stored.variantsOfUnit(this.unit.key)
        : [];
    return (this.own = {
      fingerprints: new Set(variants.map(({ fingerprint }) => fingerprint)),
      paths: new Set(variants.map(({ path }) => path)),
    });
  }
}
