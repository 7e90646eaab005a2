import { resolve } from "node:path";
import { uniqueBy } from "../base/collections.js";
import type { Entity, EntityId, EntityKind } from "../base/entity.js";
import type { Store } from "./store.js";

/** Substrings that must occur in this order, ignoring case. */
export type Pieces = string[];

/** Searches symbol names in several stores. Results may include false matches and entities that an edit has removed. */
export class SymbolTable {
  constructor(private readonly stores: Store[]) {}

  /** `limit` keeps the best: prefix matches, then substring matches, then short names. */
  matching(name: Pieces, scope: Pieces, limit = -1): Entity[] {
    const order = `ORDER BY name NOT LIKE ?3 || '%' ESCAPE '\\', name NOT LIKE '%' || ?3 || '%' ESCAPE '\\', length(name)`;
    const sql = `SELECT json_group_array(json_array(entity, name, scope, kind)) FROM (
      SELECT * FROM symbols WHERE name LIKE ?1 ESCAPE '\\' AND scope LIKE ?2 ESCAPE '\\' ${order} LIMIT ?4)`;
    return this.entities(sql, patternOf(name), patternOf(scope), escaped(name.join("")), limit);
  }

  /** Those of some kinds whose name starts with `prefix`, ignoring case. */
  startingWith(prefix: string, kinds: EntityKind[], limit: number): Entity[] {
    const sql = `SELECT json_group_array(json_array(entity, name, scope, kind)) FROM (
      SELECT * FROM symbols WHERE name LIKE ? ESCAPE '\\' AND kind IN (SELECT value FROM json_each(?)) LIMIT ?)`;
    return this.entities(sql, `${escaped(prefix)}%`, JSON.stringify(kinds), limit);
  }

  /** A few of the files that name an entity, however many do. */
  someUsersOf(entity: EntityId, limit: number): string[] {
    const sql = `SELECT json_group_array(path) FROM (SELECT path FROM postings
      JOIN facts ON facts.id = postings.facts JOIN files ON files.id = facts.file
      WHERE entity = ? AND NOT declarations_only LIMIT ?)`;
    return this.stores.flatMap(({ database, root }) =>
      database.json<string[]>(sql, entity, limit).map((path) => resolve(root, path)),
    );
  }

  private entities(sql: string, ...values: (string | number)[]): Entity[] {
    const rows = this.stores.flatMap(({ database }) =>
      database.json<[EntityId, string, string, EntityKind][]>(sql, ...values),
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

/** Escapes text for `LIKE`. That folds case only in ASCII, so any other character becomes a wildcard. */
function escaped(text: string): string {
  return text.replace(/[%_\\]/g, "\\$&").replace(/[^ -~]/gu, "_");
}
