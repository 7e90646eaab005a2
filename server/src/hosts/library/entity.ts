import { qualifiedName } from "../../base/entity.js";
import { sought, type Sought } from "../../frontend/tree/occurrences.js";
import { pointOf } from "../../frontend/tree/points.js";
import { subjectsOf } from "../../frontend/tree/resolve-location.js";
import { Cursor } from "./cursor.js";
import type { Position } from "./data.js";
import { showAsText } from "./reading.js";
import { TranslationUnit } from "./unit.js";

/** A declaration as every unit knows it. It holds no unit, and outlives the one that it came from. */
export class Entity {
  readonly #sought: Sought;
  /** With its namespaces and classes. Overloads share it. */
  readonly name: string;
  /** Where its first declaration was, in the unit that it came from. Null for a built-in. */
  readonly position: Position | null;

  private constructor(key: Sought, name: string, position: Position | null) {
    this.#sought = key;
    this.name = name;
    this.position = position;
  }

  /** What a cursor declares or names. Null if that is not visible outside its unit, as a static or a local is not. */
  static of(cursor: Cursor): Entity | null {
    const { reading, node } = Cursor.unwrap(cursor);
    const { tree } = reading;
    const [entity] = subjectsOf(tree, node);
    if (!entity || entity.internal) return null;
    const name = qualifiedName({ scope: tree.entities.scopeName(entity.cursor.parent), name: entity.name });
    const place = tree.placeOf(entity.cursor);
    return new Entity(sought(tree, entity), name, place ? pointOf(place) : null);
  }

  /** Its definition in `unit`, or else its first declaration there. Null if that unit does not know it. */
  resolve(unit: TranslationUnit): Cursor | null {
    const { reading } = TranslationUnit.unwrap(unit);
    const found = reading.occurrences.declarations(this.#sought).map(({ cursor }) => cursor);
    return Cursor.wrap(reading, found.find((cursor) => reading.tree.isDefinition(cursor)) ?? found[0]);
  }

  equals(other: Entity | null): boolean {
    if (!(other instanceof Entity)) return false;
    const [a, b] = [this.#sought, other.#sought];
    return a.id === b.id && (!a.definedIn || !b.definedIn || a.definedIn === b.definedIn);
  }

  toString(): string {
    return this.name;
  }
}

showAsText("Entity", Entity);
