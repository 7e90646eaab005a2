// The compiler says what a method overrides in a dependent base only for each instantiation of its class.
import { append, memoize } from "../../base/collections.js";
import { isRecord, type EntityId } from "../../base/entity.js";
import { PairMap } from "../../base/pair-map.js";
import { baseTypesOf, isConst, isVirtual, methodsOf } from "../clang/classes.js";
import { Visit, type Cursor } from "../clang/cursor.js";
import type { IndexEvent } from "../clang/indexing.js";
import { CursorKind, TypeKind } from "../clang/kinds.js";
import { parametersOf } from "../clang/type-parts.js";
import type { AstEntities, AstEntity } from "./entities.js";
import { baseSpecifiersOf, instantiatedFrom, patternOf } from "./templates.js";
import type { UnitFile, UnitFiles } from "./unit-files.js";

const IN_CLASS_TEMPLATE = /@S[TP]>/;

/** Finds what the methods of class templates override in bases that depend on a parameter. */
export class DependentOverrides {
  /** Classes that may be instantiations, with those of their methods that have been met. */
  private readonly instances = new PairMap<{ record: Cursor; methods: Cursor[] }>();
  private readonly aliases = new Set<AstEntity>();
  private readonly virtuals = new PairMap<Map<string, Cursor[]>>();
  private readonly mayOverride = memoize(
    (file: UnitFile) => !file.isSystem || file.contains("virtual") || file.contains("override"),
  );
  /** Whether it is a template of the project's with a base that depends on a parameter. */
  private readonly isOpen = memoize(
    ({ kind, usr, cursor }: AstEntity): boolean =>
      isRecord(kind) &&
      IN_CLASS_TEMPLATE.test(usr) &&
      this.files.placeOf(cursor.location)?.file.isSystem === false &&
      baseSpecifiersOf(cursor).some(isDependent),
  );

  constructor(
    private readonly files: UnitFiles,
    private readonly entities: AstEntities,
  ) {}

  /** Takes note of a reference to a type. */
  noteType(entity: AstEntity, event: IndexEvent): void {
    if (entity.kind === "typedef") this.aliases.add(entity);
    else if (this.isOpen(entity)) this.note(event.cursor?.referenced);
  }

  /** For a method of a class template in `file`: what it overrides in the templates that its bases name. */
  asWritten(method: Cursor, { name, usr }: AstEntity, file: UnitFile): Cursor[] {
    const record = IN_CLASS_TEMPLATE.test(usr) && this.mayOverride(file) ? method.parent : undefined;
    const namesakes = record && this.inheritedVirtuals(record).get(name.replace(/^~.*/, "~"));
    if (!namesakes) return [];
    const isMarked = method.canonical.children.some(({ kind }) => kind === CursorKind.OverrideAttribute);
    const own = parameterTypesOf(method);
    const alike = namesakes
      .filter((other) => isConst(other) === isConst(method))
      .map((other) => ({ other, types: parameterTypesOf(other) }))
      .filter(({ types }) => types.length === own.length);
    const same = alike.filter(({ types }) => types.every((type, at) => type === own[at]));
    const possible = alike.filter(({ types }) =>
      types.every((type, at) => type === own[at] || (type + own[at]).includes("$")),
    );
    // Of several that may be meant, only an instantiation tells which is.
    return (same.length > 0 || !isMarked || possible.length > 1 ? same : possible).map(({ other }) => other);
  }

  /** What this unit's instantiations add to the bases of the project's methods and classes. */
  asInstantiated(instantiations: Cursor[]): Map<AstEntity, Set<EntityId>> {
    const { entities } = this;
    for (const one of instantiations)
      if (one.kind === CursorKind.Method) one.parent?.lookUp(this.instances)?.methods.push(one);
      else this.note(one);
    for (const { cursor } of this.aliases) this.note(cursor.aliasedType?.canonical.declaration);
    const added = new Map<AstEntity, Set<EntityId>>();
    const add = (entity: AstEntity, bases: EntityId[], written: EntityId[]): void => {
      for (const base of bases)
        if (base !== entity.id && !written.includes(base))
          added.set(entity, (added.get(entity) ?? new Set<EntityId>()).add(base));
    };
    const idsOf = (cursors: (Cursor | undefined)[]): EntityId[] =>
      cursors.flatMap((cursor) => entities.of(cursor)?.id ?? []);
    // The list grows by the bases of each class.
    for (const { record, methods } of this.instances.values) {
      const [own, type] = [entities.of(record), record.type];
      if (!own || !type || !this.isOpen(own)) continue;
      const bases =
        baseTypesOf(type)?.map(({ declaration }) => declaration) ??
        methods.flatMap(({ overridden }) => overridden.map(({ parent }) => parent));
      for (const base of bases) this.note(base);
      let isPolymorphic = false;
      for (const method of methodsOf(type) ?? methods) {
        const overridden = isVirtual(method) && instantiatedFrom(method) ? method.overridden : [];
        const entity = overridden.length > 0 ? entities.of(method) : undefined;
        const file = entity && this.files.placeOf(entity.cursor.location)?.file;
        if (!file) continue;
        isPolymorphic = true;
        const written = [...entity.cursor.overridden, ...this.asWritten(entity.cursor, entity, file)];
        add(entity, idsOf(overridden), idsOf(written));
      }
      // Otherwise every wrapper that derives from its argument would join unrelated hierarchies.
      if (isPolymorphic) add(own, idsOf(bases), idsOf(baseSpecifiersOf(own.cursor).map(baseClassOf)));
    }
    return added;
  }

  private note(record: Cursor | undefined): void {
    if (record && record.kind <= CursorKind.Class && !record.lookUp(this.instances))
      record.enter(this.instances, { record, methods: [] });
  }

  /** By name, the nearest virtual methods in and above a template's dependent bases. */
  private inheritedVirtuals(template: Cursor): Map<string, Cursor[]> {
    let byName = template.lookUp(this.virtuals);
    if (byName) return byName;
    template.enter(this.virtuals, (byName = new Map<string, Cursor[]>()));
    const passed = new Set([template.usr]);
    const due = baseSpecifiersOf(template).filter(isDependent);
    for (const specifier of due) {
      const base = baseClassOf(specifier);
      const record = base && patternOf(base).definition;
      if (!record || passed.has(record.usr)) continue;
      passed.add(record.usr);
      record.visit((member) => {
        const { kind } = member;
        if (kind === CursorKind.BaseSpecifier) due.push(member);
        else if (kind === CursorKind.Destructor && isVirtual(member)) append(byName, "~", member);
        else if (kind === CursorKind.Method && isVirtual(member)) append(byName, member.spelling, member);
        return Visit.Next;
      });
    }
    return byName;
  }
}

function isDependent(specifier: Cursor): boolean {
  return specifier.type?.canonical.kind !== TypeKind.Record;
}

/** For a dependent base, the template that it names, if it names one. */
function baseClassOf(specifier: Cursor): Cursor | undefined {
  const base = specifier.type?.canonical.declaration;
  return base && (base.kind <= CursorKind.Class || base.kind === CursorKind.ClassTemplate) ? base : undefined;
}

/** With `$` for any parameter of a template. */
function parameterTypesOf({ type }: Cursor): string[] {
  const parameters = type ? parametersOf(type.canonical) : [];
  return parameters.map(({ spelling }) => spelling.replace(/type-parameter-\d+-\d+/g, "$"));
}
