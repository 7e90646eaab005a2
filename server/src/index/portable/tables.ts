// The SQL for exporting, importing and merging index files.
import { resolve } from "node:path";
import type { FileFacts } from "../../base/facts.js";
import type { Store } from "../store.js";
import type { Description, ListedUnit } from "./description.js";

/** Replaces the store's description. `argumentsOf` has each unit's arguments, in the order of its units. */
export function putDescription({ database }: Store, description: Description, argumentsOf: string[][]): void {
  const { units, ...rest } = description;
  database.write(() => {
    database.run("CREATE TABLE IF NOT EXISTS description (name TEXT PRIMARY KEY, json TEXT NOT NULL)");
    for (const [name, value] of Object.entries({ origin: rest, units, arguments: argumentsOf }))
      database.run("INSERT OR REPLACE INTO description VALUES (?, ?)", name, JSON.stringify(value));
  });
}

export function descriptionIn(store: Store): Description {
  return { ...part<Omit<Description, "units">>(store, "origin"), units: part<ListedUnit[]>(store, "units") };
}

/** Stored apart from the description, since they are large and seldom needed. */
export function argumentsIn(store: Store): string[][] {
  return part(store, "arguments");
}

function part<Value>({ database }: Store, name: string): Value {
  return database.json("SELECT json FROM description WHERE name = ?", name);
}

/** Writes a consistent, compacted copy of the store, even while other processes write to it. */
export function copyDatabase({ database }: Store, file: string): void {
  database.run("VACUUM INTO ?", file);
}

/** Drops file times, source texts, and paths that nothing refers to any more. */
export function dropLocalState({ database }: Store): void {
  database.write(() => {
    database.run("DROP TABLE IF EXISTS texts");
    database.run("UPDATE files SET stamp = NULL, hash = NULL");
    database.run(
      "DELETE FROM files WHERE id NOT IN (SELECT file FROM units UNION SELECT file FROM variants UNION SELECT file FROM facts)",
    );
  });
}

/** The facts that a variant records, about its own file and others. */
export function factsOfVariant(store: Store, fingerprint: string): FileFacts[] {
  const sql = `SELECT facts.id, path, facts.hash, declarations_only FROM variants
    JOIN facts ON facts.variant = variants.id JOIN files ON files.id = facts.file WHERE fingerprint = ? ORDER BY facts.id`;
  return store.database
    .rows<[number, string, string, number]>(sql, fingerprint)
    .map(([id, path, contentHash, declarationsOnly]) =>
      store.factsOf({
        id,
        path: resolve(store.root, path),
        contentHash,
        declarationsOnly: declarationsOnly !== 0,
      }),
    );
}
