import { memoize } from "../base/collections.js";
import type { Occurrence, Variant } from "../base/facts.js";
import type { Position } from "../base/position.js";
import type { Settings } from "../build/settings/settings.js";
import type { SnapshotSources } from "./snapshot.js";
import type { FactsRow, UnitStatus } from "./store.js";
import { SymbolTable } from "./symbols.js";
import type { Units } from "./units.js";

/** What a question may know of the project besides the facts of its files. */
export class ProjectView {
  constructor(
    private readonly sources: SnapshotSources,
    private readonly savedRowsOf: (path: string) => FactsRow[],
  ) {}

  get root(): string {
    return this.sources.stored.root;
  }

  get settings(): Settings {
    return this.sources.settings;
  }

  get units(): Units {
    return this.sources.units;
  }

  get symbols(): SymbolTable {
    const { stored, overlay } = this.sources;
    return new SymbolTable(overlay ? [overlay, stored] : [stored]);
  }

  /** Every path that a unit or an open file depends on. */
  files(): string[] {
    return [...new Set([...this.sources.live.keys(), ...this.symbols.paths])];
  }

  /** The stored units that the build still has. */
  unitStatuses(): UnitStatus[] {
    return this.sources.stored.units().filter(({ key }) => this.units.get(key));
  }

  variantsOfUnit(key: string): Variant[] {
    return this.sources.stored.variantsOfUnit(key);
  }

  /** The keys of the stored units that have parsed the file. */
  unitsIncluding(path: string): string[] {
    return this.sources.stored.unitsIncluding(path);
  }

  /** Also those that import it as a module. */
  unitsReading(path: string): string[] {
    return this.sources.stored.unitsReading(path);
  }

  /** For each stored variant of a file, the keys of its units and a text that is the same where the active branches are. */
  formsOf(path: string): { form: string; units: string[] }[] {
    const { stored } = this.sources;
    return stored
      .rowsOfFile(path)
      .filter(({ variant }) => variant.path === path)
      .map(({ id, variant }) => ({
        form: `${path} ${stored
          .details(id)
          .outline.inactive.map(({ start }) => start.line)
          .join()}`,
        units: stored.unitsOfVariant(variant.fingerprint),
      }));
  }

  isEdited(path: string): boolean {
    return this.sources.hashOf(path) !== this.sources.diskHashOf(path);
  }

  /** For a position in an edited file, the occurrences that started there in the saved text. */
  savedOccurrencesAt(path: string, start: Position): Occurrence[] {
    const line = this.savedLinesOf(path).get(start.line);
    if (line === undefined) return [];
    const { stored } = this.sources;
    return this.savedRowsOf(path).flatMap((row) => stored.occurrences(row.id).startingAt({ ...start, line }));
  }

  private readonly savedLinesOf = memoize(
    (path: string) => new Map([...(this.sources.movedLines(path) ?? [])].map(([from, to]) => [to, from])),
  );
}
