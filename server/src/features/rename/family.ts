import { memoize, uniqueBy } from "../../base/collections.js";
import { isFunction, type Declaration, type EntityId, type EntityKind } from "../../base/entity.js";
import { Role } from "../../base/facts.js";
import { locationKey } from "../../base/position.js";
import type { Found, Snapshot } from "../../index/snapshot.js";
import { basesOf, overridersOf } from "../hierarchy.js";
import { meansSameType } from "../namesakes.js";
import { dependentsNamed, type Dependent } from "./dependents.js";
import type { Meaning, Meanings } from "./meanings.js";
import { specialisationFinder } from "./specialisations.js";
import { usingBefore } from "./syntax.js";
import type { Word } from "./words.js";

/** The entities that have to keep one name: overrides, specialisations, and what other configurations have instead. */
export class Family {
  readonly kinds = new Map<EntityId, EntityKind>();
  /** A template's override or friend that may stand for one of ours, and for something else. */
  readonly undecided: Found<Declaration> | undefined;
  /** A call in a template, for whose sake other overloads have been taken in. */
  overloadedAt: Word | undefined;
  /** A name in a macro's body that declares several of ours. */
  declaredAt: Word | undefined;
  hasMacro = false;
  private readonly snapshot: Snapshot;
  /** Many members or tokens share one list, which is added only once. */
  private readonly added = new Set<EntityId[]>();
  private readonly specialisationsOf: (own: Found<Declaration>) => EntityId[];
  private readonly fileTestOf = memoize((id: EntityId) => this.fileTest(id));

  constructor(
    private readonly meanings: Meanings,
    { id, kind }: { id: EntityId; kind: EntityKind },
  ) {
    this.snapshot = meanings.snapshot;
    this.specialisationsOf = specialisationFinder(this.snapshot, meanings.name);
    this.add(id, kind);
    const dependents = isFunction(kind) ? dependentsNamed(this.snapshot, meanings.text, meanings.name) : [];
    const visited = new Set<EntityId>();
    while (visited.size < this.kinds.size) {
      for (const member of this.kinds.keys()) {
        if (visited.has(member)) continue;
        visited.add(member);
        meanings.cover(member);
        for (const relatives of this.relativesOf(member)) this.addAll(relatives);
      }
      for (const word of meanings.words) this.joinAt(word);
      for (const dependent of dependents) this.joinDependent(dependent);
    }
    this.undecided = dependents.find(({ own, candidates }) => {
      const ours = [own.id, ...candidates].filter((one) => this.kinds.has(one));
      return ours.length > 0 && ours.length <= candidates.length;
    })?.own;
  }

  /** Whether the entity, as the file knows it, is one of ours. */
  has(id: EntityId, path: string): boolean {
    return this.kinds.has(id) && this.fileTestOf(id)(path);
  }

  declarations(): Found<Declaration>[] {
    const all = [...this.kinds.keys()].flatMap((id) => [...this.snapshot.declarationsOf(id)]);
    return uniqueBy(all, (one) => `${one.id} ${locationKey(one)}`).filter(({ id, path }) =>
      this.has(id, path),
    );
  }

  private add(id: EntityId, kind = this.snapshot.describe(id)?.kind): void {
    if (kind) this.kinds.set(id, kind);
    this.hasMacro ||= kind === "macro";
  }

  /** `Meanings.macrosAt`, with one macro standing for a list that has joined as a whole. */
  macrosAt(word: Word): EntityId[] {
    const macros = this.hasMacro ? this.meanings.macrosAt(word) : [];
    return this.added.has(macros) ? macros.slice(0, 1) : macros;
  }

  private addAll(ids: EntityId[], kind?: EntityKind): void {
    if (!this.added.has(ids)) for (const id of ids) this.add(id, kind);
    if (ids.length > 1) this.added.add(ids);
  }

  private relativesOf(id: EntityId): EntityId[][] {
    const { snapshot } = this;
    const own = snapshot.describe(id);
    if (!own) return [];
    const overrides = own.kind === "method" ? [basesOf(snapshot, id), overridersOf(snapshot, id)] : [];
    if (own.local || !snapshot.viewpoint.isCpp(own.path)) return overrides;
    return [...overrides, this.specialisationsOf(own)];
  }

  private joinDependent({ own, candidates }: Dependent): void {
    const [first] = candidates;
    if (first === undefined) return;
    if (candidates.every((id) => this.kinds.has(id))) this.add(own.id);
    const related = new Set([first]);
    for (const id of this.kinds.has(own.id) ? related : [])
      for (const relative of this.relativesOf(id).flat()) related.add(relative);
    if (this.kinds.has(own.id) && candidates.every((id) => related.has(id))) this.add(first);
  }

  /** Takes in what shares a token with us, where that shows it to be the same thing in another form. */
  private joinAt(word: Word): void {
    const all = this.meanings.of(word);
    const macros = this.macrosAt(word);
    const ours = all.filter(({ entity }) => this.has(entity, word.path));
    if (ours.length === 0 && !macros.some((id) => this.kinds.has(id))) return;
    this.addAll(macros, "macro");
    const isAlternative = ({ roles, row }: Meaning): boolean =>
      !(roles & (Role.Instantiated | Role.Candidate)) &&
      !ours.some(
        (own) => own.roles & Role.Instantiated || (own.row.id === row.id && own.row.store === row.store),
      );
    const templates = new Set(all.filter(({ roles }) => roles & Role.Primary).map(({ entity }) => entity));
    const isSpecialisation = (other: Meaning): boolean =>
      templates.size === 1 &&
      ours.some((own) => (own.roles ^ other.roles) & Role.Primary) &&
      this.snapshot.describe(other.entity)?.scope === this.snapshot.describe(ours[0]!.entity)?.scope &&
      !(other.roles & Role.Candidate);
    // A call in a template may pick any of them.
    const isOverload = (other: Meaning): boolean =>
      !usingBefore(word) &&
      ours.some((own) => {
        const [a, b] = [own, other].map(({ entity }) => this.snapshot.describe(entity));
        return isFunction(a?.kind) && a?.kind === b?.kind && a?.parent === b?.parent;
      });
    // A macro declares the same member in each type that expands it.
    const isDeclaredAlike = (other: Meaning): boolean =>
      [other, ...ours].every(({ roles, kind }) => roles & Role.Declaration && kind === other.kind) &&
      this.snapshot.describe(other.entity)?.local === undefined;
    const hasMacro = all.some(({ kind }) => kind === "macro");
    for (const other of all) {
      if (this.kinds.has(other.entity)) continue;
      if (word.macro) {
        if (!isDeclaredAlike(other)) continue;
        this.add(other.entity, other.kind);
        this.declaredAt ??= word;
      } else if (
        hasMacro ||
        other.roles & Role.Declaration ||
        isAlternative(other) ||
        isSpecialisation(other)
      )
        this.add(other.entity, other.kind);
      else if (isOverload(other)) {
        this.add(other.entity, other.kind);
        this.overloadedAt ??= word;
      }
    }
  }

  /** Unrelated types of one name stay apart, unless some file that names the type is read with both. */
  private fileTest(id: EntityId): (path: string) => boolean {
    const { snapshot } = this;
    const isSameType = meansSameType(snapshot, { id, kind: this.kinds.get(id) });
    // The methods of such types must go together if they override the same one.
    const overriding = [...snapshot.declarationsOf(id)].filter(({ bases }) =>
      bases?.some((base) => this.kinds.has(base)),
    );
    const isOurs = (path: string): boolean =>
      isSameType(path) || overriding.some((own) => snapshot.viewpoint.meet(own.path, path));
    const homes = snapshot.rowsOf(id, Role.Definition).map(({ path }) => path);
    const foreign = [...new Set(homes)].filter((home) => !isOurs(home));
    const isShared = foreign.some((home) =>
      snapshot.rowsOf(id).some(({ path }) => isOurs(path) && snapshot.viewpoint.meet(home, path)),
    );
    return isShared ? () => true : isOurs;
  }
}
