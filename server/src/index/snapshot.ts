import { append, groupBy, memoize, sortedBy, uniqueBy } from "../base/collections.js";
import type { Language } from "../base/command.js";
import type { Declaration, Entity, EntityId } from "../base/entity.js";
import { Role, type Flow, type Include, type Occurrence, type Variant } from "../base/facts.js";
import { positionKey, type Position, type Range } from "../base/position.js";
import type { Settings } from "../build/settings/settings.js";
import { SourceText } from "../syntax/source-text.js";
import { differencesOf } from "./differences.js";
import { Lookups, Read } from "./lookups.js";
import { ProjectView } from "./project-view.js";
import type { FactsRow, Store } from "./store.js";
import type { Unit, Units } from "./units.js";
import { Viewpoint } from "./viewpoint.js";

export type Found<Fact> = Fact & { path: string; row: FactsRow };

/** The parse of an open file, where it says something else than the stored facts, or these are missing. */
export interface LiveFacts {
  own: Variant;
  others: Variant[];
  /** The unit of the build that the file belongs to, if any does. */
  unit: Unit | undefined;
  language: Language;
}

export interface SnapshotSources {
  stored: Store;
  /** Holds the facts of `live`, if that has any. */
  overlay: Store | undefined;
  live: Map<string, LiveFacts>;
  units: Units;
  settings: Settings;
  diskHashOf(path: string): string;
  /** Of the text in the editor, if there is one. */
  hashOf(path: string): string;
  textOf(path: string): string | undefined;
  /** For an edited file, where each unchanged line of the saved text now stands. */
  movedLines(path: string): Map<number, number> | undefined;
}

/** The inverses of what `movedLines` gives, which last as long as a document is unchanged. */
const savedLines = new WeakMap<Map<number, number>, Map<number, number>>();

/** The stored index with open files laid over it, as it stands for one question. */
export class Snapshot {
  readonly lookups = new Lookups();
  readonly viewpoint: Viewpoint;
  readonly project: ProjectView;
  readonly textOf: (path: string) => string | undefined;
  private readonly live: Map<string, LiveFacts>;
  /** By roles, then by entity. */
  private readonly rowsByEntity = memoize<number, Map<EntityId, FactsRow[]>>(() => new Map());
  /** Closed files go on using an entity whose signature an unsaved edit has changed. */
  private readonly successors: Map<EntityId, EntityId>;
  private predecessors: Map<EntityId, EntityId[]> | undefined;
  /** Stored variants that an open file's parse stands in for. Those of other configurations remain. */
  private readonly replaced = new Set<string>();
  private readonly liveVariants = new Set<string>();
  readonly rowsOfFile = memoize((path: string) =>
    this.ownFirst(this.visible((store) => store.rowsOfFile(path))),
  );

  /** `path` is the file in which the question is asked, and `unit` its configuration. */
  constructor(
    private readonly sources: SnapshotSources,
    path: string | undefined,
    unit: Unit | undefined,
  ) {
    this.live = new Map([...sources.live].filter(([file, facts]) => file === path || !this.isRival(facts)));
    for (const { own, others, unit: built } of this.live.values()) {
      const row = built && sources.stored.rowInUnit(built.key, own.path);
      if (row) this.replaced.add(row.variant.fingerprint);
      for (const { fingerprint } of [own, ...others]) this.liveVariants.add(fingerprint);
    }
    const edited = [...this.live.values()].filter(
      ({ own }) => own.contentHash !== sources.diskHashOf(own.path) && !sources.units.of(own.path).length,
    );
    this.successors = new Map(
      edited.flatMap(({ own }) => [...differencesOf(sources.stored, sources.overlay!, own).successors]),
    );
    this.viewpoint = new Viewpoint({ ...sources, live: this.live }, path, unit, this.lookups);
    this.project = new ProjectView({ ...sources, live: this.live }, (file) =>
      this.rowsOfFile(file).filter((row) => row.store === sources.stored && row.variant.path === file),
    );
    this.textOf = memoize((file: string) => sources.textOf(file));
  }

  /** From every variant of the file, those of the viewpoint's unit first. */
  occurrencesOnLine(path: string, line: number): Found<Occurrence>[] {
    return this.rowsOfFile(path).flatMap((row) => {
      const at = this.lineIn(row, line);
      return at === undefined ? [] : this.current(row, row.store.occurrences(row.id).onLine(at));
    });
  }

  /** From every variant of the file, those of the viewpoint's unit first. A place may come once for each. */
  occurrencesIn(path: string, isWanted: (row: FactsRow) => boolean = () => true): Found<Occurrence>[] {
    return this.rowsOfFile(path)
      .filter(isWanted)
      .flatMap((row) => this.current(row, row.store.occurrences(row.id).all()));
  }

  /** In the order of `occurrencesIn`. */
  declarationsIn(path: string, isWanted: (row: FactsRow) => boolean = () => true): Found<Declaration>[] {
    return this.rowsOfFile(path)
      .filter(isWanted)
      .flatMap((row) => this.placed(row, row.store.details(row.id).declarations));
  }

  occurrencesAt(
    path: string,
    start: Position,
    isWanted: (row: FactsRow) => boolean = () => true,
  ): Found<Occurrence>[] {
    return this.rowsOfFile(path).flatMap((row) => {
      const line = isWanted(row) ? this.lineIn(row, start.line) : undefined;
      return line === undefined
        ? []
        : this.current(row, row.store.occurrences(row.id).startingAt({ ...start, line }));
    });
  }

  /** Those with one of `roles`, or all. A place comes once for each variant that has it. */
  occurrencesOf(entity: EntityId, roles = 0): Found<Occurrence>[] {
    const isDeclared = roles !== 0 && !(roles & ~(Role.Declaration | Role.Definition));
    this.lookups.addEntity(entity, isDeclared ? Read.Declarations : Read.Uses);
    const rows = [entity, ...this.predecessorsOf(entity)].flatMap((id) => this.rowsOf(id, roles));
    return uniqueBy(rows, (row) => (row.store === this.sources.stored ? row.id : -row.id)).flatMap((row) => {
      const packed = row.store.occurrences(row.id);
      const former = this.predecessorsOf(entity).flatMap((id) => packed.of(id));
      const all = [...packed.of(entity), ...former.filter((use) => !(use.roles & Role.Declaration))];
      return this.current(row, roles ? all.filter((occurrence) => occurrence.roles & roles) : all);
    });
  }

  /** Those of the viewpoint's unit first. Each variant's are read only when they are reached. */
  *declarationsOf(
    entity: EntityId,
    roles: number = Role.Declaration,
  ): Generator<Found<Declaration>, undefined> {
    this.lookups.addEntity(entity, Read.Declarations);
    for (const row of this.ownFirst(this.rowsOf(entity, roles))) {
      yield* this.placed(row, row.store.details(row.id).of(entity));
    }
  }

  /** Any one declaration will do for it, so it counts as a lookup only where there is none. */
  describe(entity: EntityId): Found<Declaration> | undefined {
    const declaration = this.firstDeclarationOf(entity);
    if (!declaration) this.lookups.addEntity(entity, Read.Declarations);
    return declaration;
  }

  private readonly firstDeclarationOf = memoize((entity: EntityId) =>
    this.lookups.unrecorded(() => this.declarationsOf(entity).next().value),
  );

  /** The classes that derive directly from a class, or the methods that directly override a method. */
  extensionsOf(entity: EntityId): EntityId[] {
    this.lookups.addEntity(entity, Read.Extensions);
    const rows = this.rowsOf(entity, Role.Extended);
    return [...new Set(rows.flatMap((row) => this.extensionsIn(row.store)(row.id).get(entity) ?? []))];
  }

  private readonly extensionsIn = memoize((store: Store) =>
    memoize((row: number) => {
      const byBase = new Map<EntityId, EntityId[]>();
      for (const { id, bases = [] } of store.details(row).declarations)
        for (const base of bases) append(byBase, base, id);
      return byBase;
    }),
  );

  /** Those that have the entity at either end. The caller records the lookup, which depends on the end. */
  flowsOf(entity: EntityId): Found<Flow>[] {
    return this.rowsOf(entity, Role.Flow).flatMap((row) =>
      this.placed(row, this.flowsIn(row.store)(row.id).get(entity) ?? []),
    );
  }

  private readonly flowsIn = memoize((store: Store) =>
    memoize((row: number) => {
      const byEnd = new Map<EntityId, Flow[]>();
      for (const flow of store.details(row).outline.flows ?? [])
        for (const entity of new Set([flow.from.entity, flow.to.entity])) append(byEnd, entity, flow);
      return byEnd;
    }),
  );

  /** Whether a saved file declares the entity. */
  isStored(entity: EntityId): boolean {
    return this.sources.stored.rowsOfEntity(entity, Role.Declaration).length > 0;
  }

  rowsOf(entity: EntityId, roles = 0): FactsRow[] {
    const known = this.rowsByEntity(roles);
    let rows = known.get(entity);
    if (!rows) known.set(entity, (rows = this.visible((store) => store.rowsOfEntity(entity, roles))));
    return rows;
  }

  /** Reads in one query what `describe` and `declarationsOf` would query for each of the entities. */
  preloadDeclarations(entities: EntityId[]): void {
    const [declaring, defining] = [this.rowsByEntity(Role.Declaration), this.rowsByEntity(Role.Definition)];
    const missing = [...new Set(entities)].filter((id) => !declaring.has(id));
    if (missing.length === 0) return;
    const postings = this.stores.flatMap((store) => store.postingsOf(missing, Role.Declaration));
    const isVisible = memoize((row: FactsRow) => this.isVisible(row));
    for (const id of missing) {
      declaring.set(id, []);
      defining.set(id, []);
    }
    for (const { entity, row, roles } of postings) {
      if (!isVisible(row)) continue;
      append(declaring, entity, row);
      if (roles & Role.Definition) append(defining, entity, row);
    }
  }

  /** It may hold entities that an edit has removed: these have no rows. */
  entitiesNamed(nameId: number): Entity[] {
    this.lookups.addName(nameId);
    return this.namesakes(nameId);
  }

  private readonly namesakes = memoize((nameId: number): Entity[] => {
    const { stored, overlay } = this.sources;
    const all = [...stored.entitiesNamed(nameId), ...(overlay?.entitiesNamed(nameId) ?? [])];
    return [...new Map(all.map((entity) => [entity.id, entity])).values()];
  });

  /** The tokens of what `textOf` gives. */
  readonly sourceOf = memoize((path: string) => SourceText.fromText(this.textOf(path) ?? ""));

  holds(path: string): boolean {
    return this.rowsOfFile(path).length > 0;
  }

  includesIn(path: string): Include[] {
    const rows = this.rowsOfFile(path).filter(({ variant }) => variant.path === path);
    return rows.flatMap((row) => {
      const includes = row.store
        .details(row.id)
        .outline.includes.map(({ range, path: target }) => ({ range, target }));
      return this.placed(row, includes).map(({ range, target }) => ({ range, path: target }));
    });
  }

  private get stores(): Store[] {
    const { overlay, stored } = this.sources;
    return overlay && this.live.size > 0 ? [overlay, stored] : [stored];
  }

  private visible(rowsIn: (store: Store) => FactsRow[]): FactsRow[] {
    return this.stores.flatMap(rowsIn).filter((row) => this.isVisible(row));
  }

  private isVisible(row: FactsRow): boolean {
    const { sources } = this;
    const { store, variant } = row;
    const isStored = store === sources.stored;
    const isCurrent = ({ path, contentHash }: FactsRow | Variant): boolean =>
      (isStored ? sources.diskHashOf(path) : sources.hashOf(path)) === contentHash;
    return (
      (isStored ? !this.replaced.has(variant.fingerprint) : this.liveVariants.has(variant.fingerprint)) &&
      isCurrent(row) &&
      isCurrent(variant)
    );
  }

  private predecessorsOf(entity: EntityId): EntityId[] {
    this.predecessors ??= groupBy(this.successors.keys(), (former) => this.successors.get(former)!);
    return this.predecessors.get(entity) ?? [];
  }

  /** The number in `row` of a line of the editor's text. Undefined if the row is stored and the line was edited. */
  private lineIn(row: FactsRow, line: number): number | undefined {
    const moved = row.store === this.sources.stored ? this.movedLines(row.path) : undefined;
    if (!moved) return line;
    if (!savedLines.has(moved)) savedLines.set(moved, new Map(Array.from(moved, ([from, to]) => [to, from])));
    return savedLines.get(moved)!.get(line);
  }

  private readonly movedLines = memoize((path: string) => this.sources.movedLines(path));

  /** For an open file, whether its parse has left the name at a position unresolved. */
  private readonly unresolvedTestIn = memoize((path: string) => {
    const fingerprint = this.live.get(path)?.own.fingerprint;
    const row = this.rowsOfFile(path).find(({ variant }) => variant.fingerprint === fingerprint);
    const known = new Map<string, boolean>();
    return (start: Position): boolean => {
      const key = positionKey(start);
      if (!known.has(key))
        known.set(
          key,
          !row ||
            row.store
              .occurrences(row.id)
              .startingAt(start)
              .some(({ kind }) => !kind),
        );
      return known.get(key)!;
    };
  });

  /** Occurrences as they stand after unsaved edits. */
  private current(row: FactsRow, occurrences: Occurrence[]): Found<Occurrence>[] {
    for (const use of occurrences) use.entity = this.successors.get(use.entity) ?? use.entity;
    return this.placed(row, occurrences);
  }

  private ownFirst(rows: FactsRow[]): FactsRow[] {
    return rows.length < 2
      ? rows
      : sortedBy(rows, (row) => [
          !this.viewpoint.owns(row),
          row.path,
          row.variant.path,
          row.variant.fingerprint,
        ]);
  }

  /** `facts` are newly decoded, so they are ours to change. Stored facts of an edited file follow their lines, and count only where its parse knows no better. */
  private placed<Fact extends { range: Range }>(row: FactsRow, facts: Fact[]): Found<Fact>[] {
    const { path } = row;
    const isStored = row.store === this.sources.stored;
    const moved = isStored ? this.movedLines(path) : undefined;
    const live = isStored ? this.live.get(path) : undefined;
    if (!moved && !live) return facts.map((fact) => Object.assign(fact, { path, row }));
    return facts.flatMap((fact) => {
      const { start, end } = fact.range;
      const line = moved ? moved.get(start.line) : start.line;
      if (line === undefined || (live && !this.unresolvedTestIn(path)({ ...start, line }))) return [];
      const range = { start: { ...start, line }, end: { ...end, line: line + end.line - start.line } };
      return { ...fact, range, path, row };
    });
  }

  /** A file outside the build that defines what the build defines is another program's, or another board's. */
  private isRival({ own, unit }: LiveFacts): boolean {
    const { stored, overlay } = this.sources;
    const row = unit
      ? undefined
      : overlay?.rowsOfFile(own.path).find(({ variant }) => variant.fingerprint === own.fingerprint);
    return (row?.store.details(row.id).declarations ?? []).some(
      ({ id, kind, isDefinition, internal }) =>
        isDefinition &&
        !internal &&
        /function|variable|method/.test(kind) &&
        stored.rowsOfEntity(id, Role.Definition).length > 0,
    );
  }
}
