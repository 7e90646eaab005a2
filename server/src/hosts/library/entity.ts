import { qualifiedName } from "../../base/entity.js";
import { entityRefOf, type EntityRef } from "../../frontend/tree/occurrences.js";
import { pointOf } from "../../frontend/tree/points.js";
import { subjectsOf } from "../../frontend/tree/resolve-location.js";
import { Cursor } from "./cursor.js";
import type { Position } from "./data.js";
import { showAsText } from "./unit-parse.js";
import { TranslationUnit } from "./unit.js";

/** Identifies a declaration across units. It keeps no unit alive, and outlives the one that it came from. */
export class Entity {
  readonly #target: EntityRef;
  /** The qualified name, which overloads share. */
  readonly name: string;
  /** Where its first declaration was, in the unit that it came from. Null for a built-in. */
  readonly position: Position | null;

  private constructor(key: EntityRef, name: string, position: Position | null) {
    this.#target = key;
    this.name = name;
    this.position = position;
  }

  /** The entity that a cursor declares or names. Null if it has no external linkage, like a static or a local. */
  static of(cursor: Cursor): Entity | null {
    const { parse, node } = Cursor.unwrap(cursor);
    const { tree } = parse;
    const [entity] = subjectsOf(tree, node);
    if (!entity || entity.internal) return null;
    const name = qualifiedName({ scope: tree.entities.scopeName(entity.cursor.parent), name: entity.name });
    const place = tree.placeOf(entity.cursor);
    return new Entity(entityRefOf(tree, entity), name, place ? pointOf(place) : null);
  }

  /** Its definition in `unit`, or else its first declaration there. Null if that unit does not declare it. */
  resolve(unit: TranslationUnit): Cursor | null {
    const { parse } = TranslationUnit.unwrap(unit);
    const found = parse.occurrences.declarations(this.#target).map(({ cursor }) => cursor);
    return Cursor.wrap(parse, found.find((cursor) => parse.tree.isDefinition(cursor)) ?? found[0]);
  }

  equals(other: Entity | null): boolean {
    if (!(other instanceof Entity)) return false;
    const [a, b] = [this.#target, other.#target];
    return a.id === b.id && (!a.definedIn || !b.definedIn || a.definedIn === b.definedIn);
  }

  toString(): string {
    return this.name;
  }
}

showAsText("Entity", Entity);
