import type { EntityId } from "../base/entity.js";
import type { Location } from "../base/position.js";

/** Bits for what was read of an entity. `Stores` are the functions that a pointer is given. */
export const Read = { Declarations: 1, Extensions: 2, Uses: 4, Stores: 8 } as const;

/** What an answer has read of a `Snapshot`, so far as a unit that is not yet indexed could add to it. */
export class Lookups {
  readonly entities = new Map<EntityId, number>();
  /** The `nameId`s whose entities were listed. */
  readonly names = new Set<number>();
  /** Names that matter although no file that is indexed may have them, with what counts of their entities. */
  readonly words = new Map<string, number>();
  /** Code of which every meaning counts. */
  readonly places: Location[] = [];
  /** For each file, those that no unit was found to read together with it. */
  readonly apart = new Map<string, Set<string>>();
  /** Sets of files, for which every unit that reads them all counts. */
  readonly readers: string[][] = [];
  private isPaused = false;

  addEntity(id: EntityId, read: number): void {
    if (!this.isPaused) this.entities.set(id, (this.entities.get(id) ?? 0) | read);
  }

  addName(nameId: number): void {
    if (!this.isPaused) this.names.add(nameId);
  }

  addPlace(place: Location): void {
    if (!this.isPaused) this.places.push(place);
  }

  addApart(a: string, b: string): void {
    this.apart.set(a, (this.apart.get(a) ?? new Set<string>()).add(b));
  }

  addReaders(...paths: string[]): void {
    if (!this.isPaused) this.readers.push(paths);
  }

  /** For reading to which further declarations and uses of what it looks up make no difference. */
  unrecorded<Result>(read: () => Result): Result {
    const { isPaused } = this;
    this.isPaused = true;
    try {
      return read();
    } finally {
      this.isPaused = isPaused;
    }
  }
}
