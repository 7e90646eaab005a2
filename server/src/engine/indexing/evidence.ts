import { groupBy, memoize, uniqueBy } from "../../base/collections.js";
import type { EntityId } from "../../base/entity.js";
import { nameId, Role, type Occurrence } from "../../base/facts.js";
import type { Disk } from "../../base/files/disk.js";
import { comparePositions, locationKey, positionKey, type Position } from "../../base/position.js";
import type { Steps } from "../../base/turns.js";
import type { Found } from "../../index/snapshot.js";
import type { FactsRow, Store } from "../../index/store.js";
import type { UnfinishedUnits } from "../../index/unfinished.js";
import { isConfirmedName } from "../../index/unresolved.js";

/** What the units that are up to date have stored, and what is left of those that are not. */
export class Evidence {
  /** Of every variant of the file itself, and of none that only adds to it. */
  readonly ownRowsOf = memoize((path: string) =>
    this.rowsOfFile(path).filter((row) => row.variant.path === path && this.isCurrent(row)),
  );
  readonly rowsOfFile = memoize((path: string) => this.store.rowsOfFile(path).filter(this.isSaved));
  readonly rowsOfEntity = memoize((id: EntityId) => this.store.rowsOfEntity(id).filter(this.isSaved));
  /** One for each place, however many variants have it. */
  readonly declarationsOf = memoize((id: EntityId): Found<Occurrence>[] => {
    const rows = this.store.rowsOfEntity(id, Role.Declaration).filter(this.isSaved);
    const all = rows.flatMap((row) =>
      this.store
        .occurrences(row.id)
        .of(id)
        .flatMap((use) => (use.roles & Role.Declaration ? { ...use, row, path: row.path } : [])),
    );
    return uniqueBy(all, locationKey);
  });
  /** Locals are left out. */
  readonly idsNamed = memoize(
    (name: string) => new Set(this.store.entitiesNamed(nameId(name)).map(({ id }) => id)),
  );
  private readonly linesOf = memoize((path: string) =>
    memoize((line: number) =>
      uniqueBy(
        this.ownRowsOf(path).flatMap((row) => this.store.occurrences(row.id).onLine(line)),
        ({ entity, range, roles }) => `${entity} ${range.start.character} ${roles}`,
      ),
    ),
  );
  private readonly rowsByPath = memoize((id: EntityId) => groupBy(this.rowsOfEntity(id), ({ path }) => path));
  private readonly holdersOf = memoize((fingerprint: string) => this.store.unitsOfVariant(fingerprint));
  private readonly isSaved = (row: FactsRow): boolean =>
    [row, row.variant].every(({ path, contentHash }) => this.disk.hashOf(path) === contentHash);

  constructor(
    readonly store: Store,
    private readonly disk: Disk,
    private readonly isUpToDate: (key: string) => boolean,
    readonly unfinished: UnfinishedUnits | undefined,
  ) {}

  isCurrent({ variant }: FactsRow): boolean {
    return this.holdersOf(variant.fingerprint).some(
      (key) => this.isUpToDate(key) || this.unfinished?.has(key),
    );
  }

  /** Whether a unit that reads the file is stored whole, and so with the declarations of all that the file names. */
  knowsSurroundingsOf(path: string): boolean {
    return this.ownRowsOf(path).some(({ variant }) =>
      this.holdersOf(variant.fingerprint).some(this.isUpToDate),
    );
  }

  /** The `positionKey`s in a file at which the compiler has found one of the entities. */
  positionsOf(ids: EntityId[], path: string): Set<string> {
    const found = ids.flatMap((id) =>
      (this.rowsByPath(id).get(path) ?? []).flatMap((row) =>
        this.isCurrent(row) ? this.store.occurrences(row.id).of(id) : [],
      ),
    );
    const doubtful = Role.Unconfirmed | Role.Inactive | Role.Link | Role.Candidate;
    return new Set(found.flatMap(({ roles, range }) => (roles & doubtful ? [] : positionKey(range.start))));
  }

  occurrencesOnLine(path: string, line: number): Occurrence[] {
    return this.linesOf(path)(line);
  }

  /** What the compiler has said that the token at a position names. */
  confirmedAt(path: string, position: Position): Occurrence[] {
    return this.occurrencesOnLine(path, position.line).filter(
      (use) => isConfirmedName(use) && comparePositions(use.range.start, position) === 0,
    );
  }

  /** The keys of the outdated units that hold facts which no other unit confirms, and that may so be gone. */
  *holdersOfOutdated(rows: FactsRow[], factsIn: (row: FactsRow) => object[]): Steps<Set<string>> {
    const holders = new Set<string>();
    for (const ofFile of groupBy(rows, ({ path }) => path).values()) {
      yield;
      const outdated = ofFile.filter((row) => !this.isCurrent(row));
      if (outdated.length === 0) continue;
      const textsOf = (row: FactsRow): string[] => factsIn(row).map((fact) => JSON.stringify(fact));
      const confirmed = new Set(ofFile.filter((row) => this.isCurrent(row)).flatMap(textsOf));
      for (const row of outdated) {
        yield;
        if (textsOf(row).every((text) => confirmed.has(text))) continue;
        for (const key of this.holdersOf(row.variant.fingerprint)) holders.add(key);
      }
    }
    return holders;
  }
}
