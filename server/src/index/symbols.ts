import { uniqueBy } from "../base/collections.js";
import type { Entity, EntityId, EntityKind } from "../base/entity.js";
import type { Store } from "./store.js";

/** Pieces of text that must come in this order, in any case and with anything around them. */
export type Pieces = string[];

/** Searches the names in several stores. What it gives may hold more than was asked for, and entities that an edit has removed. */
export class SymbolTable {
  constructor(private readonly stores: Store[]) {}

  /** With a `limit`, names that have the pieces close together and early come first, then the short. */
  matching(name: Pieces, scope: Pieces, limit = -1): Entity[] {
    const order = `ORDER BY name NOT LIKE ?3 || '%' ESCAPE '\\', name NOT LIKE '%' || ?3 || '%' ESCAPE '\\', length(name)`;
    const sql = `SELECT json_group_array(json_array(entity, name, scope, kind)) FROM (
      SELECT * FROM symbols WHERE name LIKE ?1 ESCAPE '\\' AND scope LIKE ?2 ESCAPE '\\' ${order} LIMIT ?4)`;
    const rows = this.stores.flatMap(({ database }) =>
      database.json<[EntityId, string, string, EntityKind][]>(
        sql,
        patternOf(name),
        patternOf(scope),
        escaped(name.join("")),
        limit,
      ),
    );
    return uniqueBy(rows, ([id]) => id).map(([id, name, scope, kind]) => ({ id, name, scope, kind }));
  }

  /** Every path that a unit has read. */
  get paths(): string[] {
    return [...new Set(this.stores.flatMap((store) => store.inputs().map(({ path }) => path)))];
  }
}

function patternOf(pieces: Pieces): string {
  return ["", ...pieces.map(escaped), ""].join("%");
}

/** SQLite ignores case in ASCII only, so any other letter is left open. */
function escaped(text: string): string {
  return text.replace(/[%_\\]/g, "\\$&").replace(/[^ -~]/gu, "_");
}
