import { groupBy, memoize, uniqueBy } from "../../base/collections.js";
import { isFunction, isRecord, isType, type Declaration, type EntityId } from "../../base/entity.js";
import { nameId, Role, type Occurrence } from "../../base/facts.js";
import { touches, type FilePosition, type Location, type Range } from "../../base/position.js";
import { isSource } from "../../build/flags/language.js";
import { wordSet } from "../../build/flags/options.js";
import { undecidedOverrides } from "../../features/hierarchy.js";
import { targetsOf, type Subject } from "../../features/targets.js";
import { Read } from "../../index/lookups.js";
import type { Found, Snapshot } from "../../index/snapshot.js";
import { isAboutUses, type Need } from "./needs.js";

/** Facts that an answer rests on, in terms that the text of pending units can be searched for. */
export type Want = NameWant | PlaceWant | PairWant | ReadersWant | NamelessWant;

export interface NameWant {
  kind: "name";
  name: string;
  level: "comments" | "declarations" | "uses";
  /** The entities that are meant. Empty for whatever has the name, which also holds for `isAny`. */
  ids: EntityId[];
  isAny?: boolean;
  /** Only its class declares it, and definitions with a qualified name. */
  isMember?: boolean;
  /** Only units that read a declaration of it can use it. */
  isInternal?: boolean;
  /** It is used where its name is not written. */
  isImplicit?: boolean;
  /** Macros that spell it add no use. */
  isMacro?: boolean;
  isClass?: boolean;
  /** As an argument of a template, it can be used or derived from where its name is not written. */
  needsInstantiations?: boolean;
}

/** What each unit that reads a file makes of some of its text. */
export interface PlaceWant {
  kind: "place";
  path: string;
  range?: Range;
  /** Only where this stands. */
  name?: string;
  /** No instantiation can change it. */
  isSettled?: boolean;
}

/** Whether some unit reads `path` and one of the `others`. */
export interface PairWant {
  kind: "pair";
  path: string;
  others: string[];
}

/** Every unit that reads all of the files. */
interface ReadersWant {
  kind: "readers";
  paths: string[];
}

/** An entity that stored facts lead to, but neither declare nor spell. An unfinished unit may have left it out. */
interface NamelessWant {
  kind: "nameless";
  id: EntityId;
}

/** C++ calls these for a range-based `for`, a structured binding or a coroutine. */
const CALLED_BY_LANGUAGE = wordSet(`
  begin end get await_ready await_suspend await_resume await_transform get_return_object initial_suspend
  final_suspend return_void return_value yield_value unhandled_exception
`);

/**
 * Turns the lookups of an answer into wants. Unless `isExact`, what the asker's own unit has settled is left out, even
 * if a unit that includes its source might read that differently. Most navigation in a file then needs no scan.
 */
export function wantsOf(
  snapshot: Snapshot,
  subject: Subject | undefined,
  needs: Need,
  isExact: boolean,
  meetsUnfinished: boolean,
): Want[] {
  const wants = new Wants(snapshot, needs, isExact || isAboutUses(needs), isExact, meetsUnfinished);
  return snapshot.lookups.unrecorded(() => wants.of(subject));
}

class Wants {
  private readonly names = new Map<string, NameWant>();
  private readonly others: Want[] = [];
  private readonly embedding = new Set<EntityId>();
  /** The question is about a guess, for which the asker's own unit has no say. */
  private isGuess = false;

  constructor(
    private readonly snapshot: Snapshot,
    private readonly needs: Need,
    private readonly isExact: boolean,
    private readonly isExactForLocals: boolean,
    private readonly meetsUnfinished: boolean,
  ) {}

  of(subject: Subject | undefined): Want[] {
    const { snapshot } = this;
    const { entities, names, words, places, apart, readers } = snapshot.lookups;
    if (subject && "position" in subject && !snapshot.describe(subject.entity ?? 0)) this.addSubject(subject);
    else if (subject && "name" in subject && subject.entity === undefined) {
      const name = /(?:operator\b.*|[^:]*)$/.exec(subject.name.trim())![0];
      // Until something of that name is known, the answer has looked for mere mentions.
      const isUsed =
        name === subject.name &&
        ((entities.get(nameId(name)) ?? 0) & Read.Uses) !== 0 &&
        snapshot.entitiesNamed(nameId(name)).length === 0;
      this.addAny(name, isUsed ? "uses" : "declarations");
    }
    if (this.needs === "documentation" && !this.isGuess) {
      for (const { id } of subject ? targetsOf(snapshot, subject) : [])
        this.addComments(snapshot.describe(id));
    } else {
      for (const [id, read] of entities) this.addEntity(id, read);
      for (const id of names) this.addAny(this.nameOf(id), "declarations");
      for (const [word, read] of words) this.addAny(word, read & Read.Uses ? "uses" : "declarations");
      for (const place of uniqueBy(places, (one) => JSON.stringify([one.path, one.range])))
        this.addPlace(place);
      for (const [path, others] of apart) this.others.push({ kind: "pair", path, others: [...others] });
      for (const paths of readers) this.others.push({ kind: "readers", paths });
    }
    return [...this.names.values(), ...this.others];
  }

  private addSubject({ path, position }: FilePosition): void {
    const { snapshot } = this;
    const here = snapshot
      .occurrencesOnLine(path, position.line)
      .filter(({ range }) => touches(range, position));
    const unsettled = Role.MacroBody | Role.Inactive | Role.Unconfirmed | Role.Instantiated | Role.Candidate;
    // In a macro's body, a local is one of the code that expands it.
    const isLocal =
      here.length > 0 &&
      here.every(
        (use) => this.isLocal(use) && !(use.roles & Role.MacroBody && snapshot.describe(use.entity)),
      );
    this.isGuess = !isLocal && here.some(({ kind, roles }) => !kind || roles & unsettled);
    const isOwn = snapshot.project.units.of(path).length === 1 || this.needs === "documentation";
    if (isLocal && this.isOnlyOwn(path)) return;
    if (!this.isExact && !this.isGuess && (isOwn || isLocal)) return;
    // One token in a macro's body can name thousands of entities, which mostly have one name.
    const names = new Set(
      here.map(({ entity, kind }) => (kind ? snapshot.describe(entity)?.name : this.nameOf(entity))),
    );
    // In a macro's body, a name that only one function or type has can mean nothing else.
    const [only, ...more] = [...names].flatMap((name) => {
      if (this.isGuess) this.addAny(name, "declarations");
      return name === undefined ? [] : snapshot.entitiesNamed(nameId(name));
    });
    const isPlain =
      more.every(({ id }) => id === only?.id) && !/^(?:variable|field|method|)$/.test(only?.kind ?? "");
    this.addPlace(
      { path, range: here[0]?.range ?? { start: position, end: position } },
      isLocal || (isPlain && this.isGuess),
    );
  }

  private addPlace({ path, range }: Location, isSettled = false): void {
    const source = this.snapshot.sourceOf(path);
    const token = source.tokenAt(range.start);
    const directive = source.brackets.directiveAt(token);
    // The scan reads the saved text.
    const isEdited = this.snapshot.project.isEdited(path);
    const name = isEdited && range.start.line === range.end.line ? source.word(token) : undefined;
    this.others.push({ kind: "place", path, range: isEdited ? undefined : range, name, isSettled });
    const macro =
      directive?.name === "define" ? source.tokens.next(source.tokens.next(directive.first)) : token;
    // Each expansion gives the body a meaning.
    if (macro < token && !isSettled) this.add({ name: source.word(macro), level: "uses" });
  }

  private addComments(declaration: Found<Declaration> | undefined): void {
    if (!declaration || declaration.row.declarationsOnly || this.isInOneFile(declaration)) return;
    const { name, id, kind } = declaration;
    if (kind !== "namespace" && !this.isDefinedHere(declaration)) this.add({ name, level: "comments" }, id);
  }

  private addEntity(id: EntityId, read: number): void {
    const { snapshot } = this;
    const declaration = snapshot.describe(id);
    const level = read & Read.Uses ? "uses" : "declarations";
    if (!declaration) return this.addUndeclared(id, level);
    const { name, kind, path, local, parent, internal, row } = declaration;
    const isClass = isRecord(kind);
    // A list in braces fills a field without naming it.
    if (read & Read.Stores && kind === "field")
      for (const type of this.typesAround(declaration)) this.addEntity(type, Read.Uses);
    if (read & Read.Extensions)
      for (const paths of undecidedOverrides(snapshot, declaration))
        this.others.push({ kind: "readers", paths });
    if (local && this.isOnlyOwn(path)) return;
    if (local || (level === "declarations" && this.isInOneFile(declaration))) {
      const holder = local && parent !== undefined ? snapshot.describe(parent) : undefined;
      const range =
        holder?.path === path && holder.isDefinition && !snapshot.project.isEdited(path)
          ? holder.extent
          : undefined;
      if (this.isExact || !snapshot.viewpoint.owns(row) || this.isDeclaredInactive(declaration))
        this.others.push({ kind: "place", path, range, name, isSettled: true });
    } else if (level === "uses" || (read & Read.Extensions && isClass)) {
      const isImplicit =
        /^(?:constructor|destructor|property)$/.test(kind) ||
        (isFunction(kind) && (/^operator\b|:/.test(name) || CALLED_BY_LANGUAGE.has(name)));
      const needsInstantiations =
        isClass &&
        ((read & Read.Extensions) !== 0 ||
          /^template/.test(declaration.signature) ||
          /@ST>[^@]*@\w+$/.test(declaration.usr ?? ""));
      const isInternal = internal === true || (kind === "macro" && isSource(path) && !declaration.predefined);
      this.add(
        {
          name,
          level: "uses",
          isImplicit,
          isInternal,
          isMacro: kind === "macro",
          isClass,
          needsInstantiations,
        },
        id,
      );
    } else if (read & Read.Extensions) this.add({ name, level }, id);
    else if (this.isExact || this.isGuess || !this.isDefinedHere(declaration)) {
      const isMember = isFunction(kind) && kind !== "function" && !name.includes(":");
      // A project does not define the members of a library's classes and namespaces.
      if (this.isExact || !row.declarationsOnly || !declaration.scope)
        this.add({ name, level, isMember }, id);
    }
  }

  /** The record that has the field, those that hold that record by value, and their aliases. Each is given once. */
  private typesAround({ parent }: Declaration): EntityId[] {
    const { snapshot, embedding } = this;
    const due = parent === undefined ? [] : [parent];
    const found: EntityId[] = [];
    for (const type of due) {
      if (embedding.has(type)) continue;
      embedding.add(type);
      found.push(type);
      const paths = new Set(snapshot.rowsOf(type).map(({ path }) => path));
      for (const one of [...paths].flatMap((path) => this.holdersIn(path).get(type) ?? []))
        due.push(one.kind === "field" ? (one.parent ?? type) : one.id);
    }
    return found;
  }

  private readonly holdersIn = memoize((path: string) =>
    groupBy(
      this.snapshot
        .declarationsIn(path)
        .filter(({ kind, signature }) => (kind === "field" || kind === "typedef") && !/[*&]/.test(signature)),
      ({ typeEntity }) => typeEntity,
    ),
  );

  /** A `nameId`, a type that is only named, as by `struct node *`, or a macro's parameter. */
  private addUndeclared(id: EntityId, level: NameWant["level"]): void {
    const name = this.nameOf(id);
    const [use] = name === undefined ? [] : this.snapshot.occurrencesOf(id);
    if (name === undefined) {
      if (this.meetsUnfinished) this.others.push({ kind: "nameless", id });
    } else if (nameId(name) === id) {
      // Otherwise its mentions are found with its entities.
      if (this.snapshot.entitiesNamed(id).length === 0) this.addAny(name, level);
    } else if (isType(use!.kind) || (this.meetsUnfinished && use!.kind !== "parameter"))
      this.add({ name, level }, id);
    else if (this.isExact && !this.isOnlyOwn(use!.path))
      this.others.push({ kind: "place", path: use!.path, name, isSettled: true });
  }

  private addAny(name: string | undefined, level: NameWant["level"]): void {
    if (!name) return;
    this.add({ name, level, isAny: true });
    for (const { id } of this.snapshot.entitiesNamed(nameId(name)))
      this.add({ name, level, isAny: true }, id);
  }

  private add(want: Omit<NameWant, "kind" | "ids">, id?: EntityId): void {
    const key = JSON.stringify(want);
    const known = this.names.get(key) ?? { ...want, kind: "name", ids: [] };
    if (id !== undefined && !known.ids.includes(id)) known.ids.push(id);
    if (want.name) this.names.set(key, known);
  }

  /** Whether the file's one unit has the last word on its locals. */
  private isOnlyOwn(path: string): boolean {
    return !this.isExactForLocals && this.snapshot.project.units.of(path).length === 1;
  }

  private isLocal({ entity, kind }: Occurrence): boolean {
    return kind === "parameter" || this.snapshot.describe(entity)?.local === true;
  }

  /** Whether no other file can declare it. */
  private isInOneFile({ id, kind, local, internal, path, predefined }: Found<Declaration>): boolean {
    if (local || predefined || kind === "field" || kind === "enumerator" || kind === "macro") return true;
    return internal === true && this.snapshot.rowsOf(id, Role.Definition).some((row) => row.path === path);
  }

  /** Another configuration of its file may declare it elsewhere. */
  private isDeclaredInactive({ name, path }: Found<Declaration>): boolean {
    return this.snapshot.rowsOf(nameId(name), Role.Declaration).some((row) => row.path === path);
  }

  /** Of a type, the asker's own definition is the one that counts. */
  private isDefinedHere({ id, kind }: Declaration): boolean {
    const { snapshot } = this;
    return isType(kind) && snapshot.rowsOf(id, Role.Definition).some((row) => snapshot.viewpoint.owns(row));
  }

  /** The name of a `nameId`, or of an entity that has uses and no declaration. */
  private nameOf(id: EntityId): string | undefined {
    const { snapshot } = this;
    const [named] = snapshot.entitiesNamed(id);
    if (named) return named.name;
    const use = snapshot.occurrencesOf(id).find(({ roles }) => !(roles & (Role.Expanded | Role.Implicit)));
    if (!use) return [...snapshot.lookups.words.keys()].find((word) => nameId(word) === id);
    const source = snapshot.sourceOf(use.path);
    return source.word(source.tokenAt(use.range.start)).replaceAll('"', "");
  }
}
