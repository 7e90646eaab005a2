import { groupBy, memoize, preferring, sortedBy } from "../base/collections.js";
import { isFunction, isRecord, lastPart, qualifiedName, type Entity, type EntityId } from "../base/entity.js";
import { nameId, Role, type Occurrence } from "../base/facts.js";
import { locationKey } from "../base/position.js";
import { isSource } from "../build/flags/language.js";
import { linkedEntities, withoutDeclaredLabels } from "./assembly.js";
import { Families } from "./families.js";
import type { Found, Snapshot } from "./snapshot.js";
import type { FactsRow } from "./store.js";

/** A name that so many entities have tells nothing. */
const MAX_CANDIDATES = 400;
const FEW_NAMESAKES = 12;

export interface Resolution {
  entities: Entity[];
  /** False where the name alone fits. That is enough to jump to, but not to list as a use. */
  isLikely: boolean;
}

const Reach = { File: 0, Unit: 1, Elsewhere: 2, None: 3 };
const NOTHING: Resolution = { entities: [], isLikely: false };

/** Whether the compiler has said what the token names. */
export function isConfirmedName({ kind, roles }: Occurrence): boolean {
  return kind !== undefined && !(roles & (Role.Unconfirmed | Role.Link | Role.Implicit | Role.Expanded));
}

/** Finds what a name means that the compiler did not resolve, by what is declared within reach of it. */
export class UnresolvedReferences {
  private readonly resolved = new Map<string, Resolution>();
  private readonly declaringFiles = memoize((entity: EntityId) => [
    ...new Set(this.snapshot.rowsOf(entity, Role.Declaration).map(({ path }) => path)),
  ]);
  private readonly definitionsOf = memoize((entity: EntityId) =>
    this.snapshot.occurrencesOf(entity, Role.Definition),
  );
  private readonly reaches = new Map<string, number>();
  private readonly families: Families;
  private readonly filesNaming = memoize((name: string) => {
    const named = this.snapshot.lookups.unrecorded(() => this.snapshot.entitiesNamed(nameId(name)));
    const ids = [nameId(name), ...named.map(({ id }) => id)];
    return new Set(
      ids.slice(0, MAX_CANDIDATES).flatMap((id) => this.snapshot.rowsOf(id).map(({ path }) => path)),
    );
  });

  constructor(private readonly snapshot: Snapshot) {
    this.families = new Families(snapshot);
  }

  /** Another configuration, an expansion or an instantiation has shown what the name is. */
  isSuperseded({ path, range, roles, row }: Found<Occurrence>): boolean {
    if (roles & (Role.Implicit | Role.Pasted) || (roles & Role.Symbol && !(roles & Role.Inactive)))
      return false;
    // Most files have one variant, and plain inactive code can be confirmed only by another of the file itself.
    const isPlain =
      (roles & (Role.Inactive | Role.MacroBody | Role.Member | Role.Qualified)) === Role.Inactive;
    const mayKnow = (other: FactsRow): boolean =>
      isPlain ? other.variant.path === path && (other.id !== row.id || other.store !== row.store) : true;
    return this.snapshot.occurrencesAt(path, range.start, mayKnow).some(isConfirmedName);
  }

  /**
   * A quicker `isSuperseded` for the many mentions of a macro, which reads the uses of its few namesakes in place of
   * whole files. `uses` are the macro's own. It passes over locals, which a macro in reach would hide.
   */
  supersessionOfMacro(
    macro: EntityId,
    name: string,
    uses: Found<Occurrence>[],
  ): ((mention: Found<Occurrence>) => boolean) | undefined {
    const others = this.snapshot.entitiesNamed(nameId(name)).filter(({ id }) => id !== macro);
    if (others.length > FEW_NAMESAKES) return undefined;
    const all = [...uses, ...others.flatMap(({ id }) => this.snapshot.occurrencesOf(id))];
    const byFile = groupBy(all.filter(isConfirmedName), ({ path }) => path);
    const startsIn = memoize((path: string) =>
      groupBy(
        (byFile.get(path) ?? []).map(({ range }) => range.start),
        ({ line }) => line,
      ),
    );
    return ({ path, range: { start }, roles }) =>
      !(roles & (Role.Implicit | Role.Pasted)) &&
      (startsIn(path)
        .get(start.line)
        ?.some(({ character }) => character === start.character) ??
        false);
  }

  resolve(mention: Found<Occurrence>): Resolution {
    const key = `${mention.entity} ${locationKey(mention)}`;
    let resolution = this.resolved.get(key);
    if (!resolution) {
      this.resolved.set(key, NOTHING);
      this.resolved.set(key, (resolution = this.choose(mention)));
    }
    return resolution;
  }

  private choose(mention: Found<Occurrence>): Resolution {
    const { roles, path } = mention;
    const named = withoutDeclaredLabels(this.snapshot, this.snapshot.entitiesNamed(mention.entity));
    const linked = (): Resolution => ({ entities: linkedEntities(this.snapshot, named), isLikely: true });
    if (roles & Role.Symbol && !(roles & Role.Inactive)) return linked();
    if (named.length > MAX_CANDIDATES) return NOTHING;
    const macros = named.filter((entity) => entity.kind === "macro" && this.couldExpand(entity, mention));
    const others = named.filter(({ kind }) => kind !== "macro" && kind !== "constructor");
    const macroReach = Math.min(...macros.map((macro) => this.reachOf(macro, mention, false)));
    const isHidden =
      macroReach === Reach.Elsewhere &&
      (roles & (Role.Member | Role.Declaration) ||
        others.some((other) => this.reachOf(other, mention, false) < macroReach));
    if (roles & (Role.Directive | Role.Pasted) || (macroReach < Reach.None && !isHidden)) {
      return {
        entities: this.inForce(this.withinReach(macros, mention, false), mention),
        isLikely: !(roles & Role.Link),
      };
    }
    if (roles & Role.Symbol) return linked();
    if (roles & Role.Candidate)
      return { entities: others.filter(({ kind }) => kind === "method"), isLikely: true };
    if (roles & (Role.Member | Role.Qualified)) return this.chooseMember(others, mention);
    const fitting = others.filter(({ kind }) =>
      roles & Role.Tag ? isRecord(kind) || kind === "enum" : !(roles & Role.Call && kind === "enumerator"),
    );
    const inScope = fitting.filter((entity) => this.isInScope(entity, mention));
    const near = this.withinReach(inScope, mention, true);
    const innermost = sortedBy(near, ({ scope }) => [-scope.length])[0]?.scope;
    // A tag is hidden by any other name, and in C it always needs its keyword.
    const entities = preferring(
      near.filter(({ scope }) => scope === innermost),
      ({ kind }) => !isRecord(kind) && kind !== "enum",
    );
    const isOwnStatic = (entity: Entity): boolean =>
      !entity.internal ||
      this.declaringFiles(entity.id).some((file) => this.snapshot.viewpoint.meet(file, path));
    // A macro's body may mean a local of its caller.
    const mayBeLocal =
      roles & Role.MacroBody &&
      !(roles & Role.Call) &&
      entities.some(
        ({ id, kind }) =>
          kind === "variable" &&
          !this.declaringFiles(id).some((file) => this.snapshot.viewpoint.meet(file, path)),
      );
    const mayBeText =
      roles & Role.Link || (roles & Role.Argument && !(roles & (Role.Inactive | Role.MacroBody)));
    return { entities, isLikely: !mayBeLocal && !mayBeText && entities.every(isOwnStatic) };
  }

  /** A macro with parameters needs a call, and none is expanded inside its own body. */
  private couldExpand({ id }: Entity, { roles, container }: Found<Occurrence>): boolean {
    if (roles & (Role.Directive | Role.Pasted)) return true;
    const mayBeCalled =
      roles & Role.Call || (roles & (Role.Argument | Role.MacroBody) && !(roles & Role.Member));
    return id !== container && (mayBeCalled !== 0 || !this.snapshot.describe(id)?.macro?.parameters);
  }

  /** Of a macro that its file defines again and again, the definition that holds at the mention. */
  private inForce(macros: Entity[], { path, range, roles }: Found<Occurrence>): Entity[] {
    if (macros.length < 2 || roles & Role.MacroBody) return macros;
    const lines = new Map(
      macros.map((macro) => [
        macro,
        this.definitionsOf(macro.id).find((found) => found.path === path)?.range.start.line,
      ]),
    );
    if ([...lines.values()].includes(undefined)) return macros;
    return sortedBy(macros, (macro) => [
      lines.get(macro)! > range.start.line,
      Math.abs(lines.get(macro)! - range.start.line),
    ]).slice(0, 1);
  }

  /** Those of the entities that are declared nearest. */
  private withinReach(entities: Entity[], mention: Found<Occurrence>, mayBeElsewhere: boolean): Entity[] {
    const reaches = entities.map((entity) => this.reachOf(entity, mention, mayBeElsewhere));
    const nearest = Math.min(...reaches);
    return nearest >= Reach.None ? [] : entities.filter((_, at) => reaches[at] === nearest);
  }

  private reachOf(entity: Entity, mention: Found<Occurrence>, mayBeElsewhere: boolean): number {
    const key = `${entity.id} ${mention.roles & (Role.Directive | Role.Inactive)} ${mayBeElsewhere} ${mention.path}`;
    let reach = this.reaches.get(key);
    if (reach === undefined)
      this.reaches.set(key, (reach = this.measureReach(entity, mention, mayBeElsewhere)));
    return reach;
  }

  private measureReach(entity: Entity, { path, roles }: Found<Occurrence>, mayBeElsewhere: boolean): number {
    const isDirective = (roles & Role.Directive) !== 0;
    const isShared = /\.h\w*$/i.test(path);
    const reaches = this.declaringFiles(entity.id).map((file) => {
      if (file === path) return Reach.File;
      const isPrivate = isSource(file) && (entity.internal || !isFunction(entity.kind));
      if (this.snapshot.viewpoint.meet(file, path) && !(isPrivate && isShared && !isDirective))
        return Reach.Unit;
      // An inactive branch may hold the `#include` too.
      return !isPrivate && !isDirective && (mayBeElsewhere || roles & Role.Inactive)
        ? Reach.Elsewhere
        : Reach.None;
    });
    return Math.min(Reach.None, ...reaches);
  }

  /** A member or a name in a namespace needs code that is inside its scope, or at least names that. */
  private isInScope({ id, scope, kind }: Entity, { path, container }: Found<Occurrence>): boolean {
    if (!scope) return true;
    if (kind === "field" || kind === "method") {
      return (
        this.snapshot.viewpoint.isCpp(path) &&
        this.families.membersOf(this.classAround(container), [{ id, scope }]).length > 0
      );
    }
    const around = container === undefined ? undefined : this.snapshot.describe(container);
    if (around && `${qualifiedName(around)}::`.startsWith(`${scope}::`)) return true;
    return !this.snapshot.viewpoint.isCpp(path) || this.filesNaming(lastPart(scope)).has(path);
  }

  private classAround(container: EntityId | undefined): EntityId[] {
    const around = container === undefined ? undefined : this.snapshot.describe(container);
    return [(isFunction(around?.kind) ? around?.parent : container) ?? []].flat();
  }

  private chooseMember(named: Entity[], mention: Found<Occurrence>): Resolution {
    const { roles, receiver, path } = mention;
    const isQualified = (roles & Role.Qualified) !== 0;
    const members = isQualified ? named : named.filter(({ kind }) => kind === "field" || kind === "method");
    const likely = (entities: Entity[]): Resolution => ({
      entities: this.withinReach(entities, mention, true),
      isLikely: true,
    });
    if (members.length === 0 || (roles & Role.Declaration && !isQualified)) return NOTHING;
    if (isQualified && !receiver) return likely(members.filter(({ scope }) => !scope));

    // `this` is the one receiver that has no occurrence.
    const isThis = receiver !== undefined && this.snapshot.occurrencesAt(path, receiver).length === 0;
    const owners = isThis
      ? this.classAround(mention.container)
      : receiver
        ? this.meaningsAt(path, receiver)
        : [];
    const spaces = owners
      .flatMap((id) => this.snapshot.describe(id) ?? [])
      .filter(({ kind }) => kind.startsWith("namespace"));
    if (spaces.length > 0) {
      const inside = members.filter(({ scope }) => spaces.some(({ name }) => lastPart(scope) === name));
      // As `std::size_t` is, it may have come there by `using`.
      return likely(inside.length > 0 ? inside : members.filter(({ scope }) => !scope));
    }
    const found = this.families.membersOf(owners, members);
    if (found.length > 0) return likely(found);

    const near = this.withinReach(
      members.filter(({ scope, kind }) => scope || kind === "field"),
      mention,
      false,
    );
    const isKnownToLack = !this.snapshot.viewpoint.isCpp(path) && this.families.hasRecord(owners);
    if (isKnownToLack || new Set(near.map(({ scope }) => scope)).size !== 1) return NOTHING;
    const isOfAnyType =
      !receiver ||
      this.snapshot
        .occurrencesAt(path, receiver)
        .some(({ kind, roles }) => kind === "parameter" && roles & Role.MacroBody);
    return { entities: near, isLikely: isOfAnyType && !this.snapshot.viewpoint.isCpp(path) };
  }

  private meaningsAt(path: string, start: Occurrence["range"]["start"]): EntityId[] {
    const here = this.snapshot.occurrencesAt(path, start);
    return preferring(here, isConfirmedName).flatMap((found) =>
      found.kind ? found.entity : this.resolve(found).entities.map(({ id }) => id),
    );
  }
}
