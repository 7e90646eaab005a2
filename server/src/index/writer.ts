import { Role, type Input, type Variant } from "../base/facts.js";
import type { Stamped } from "../base/files/disk.js";
import { digest } from "../base/hash.js";
import { symbolsOf, type PackedFacts } from "./packing.js";
import type { Store, UnitStatus } from "./store.js";
import { dropUnusedTexts, keepText } from "./texts.js";

export interface UnitRecord extends UnitStatus {
  variants: Variant[];
  /** Dependencies that have no facts, such as a path where a header was not found. */
  inputs: Input[];
  /** Keys of units that this one makes obsolete. */
  replaces?: string[];
}

/**
 * Stores a unit in one transaction, replacing the one with its key. `factsOf` is called for each variant
 * that the store lacks; if it returns undefined, the variant is left out.
 */
export function putUnit(
  store: Store,
  unit: UnitRecord,
  factsOf: (variant: Variant) => PackedFacts[] | undefined,
): void {
  const { database } = store;
  const inputs = unit.inputs.map((input) => ({
    ...input,
    fingerprint: digest(`${store.key(input.path)}|${input.contentHash}`),
  }));
  const fingerprints = [...unit.variants, ...inputs].map(({ fingerprint }) => fingerprint);
  database.write(() => {
    const known = store.knownFingerprints(fingerprints);
    const add = (variant: Variant, facts: () => PackedFacts[] | undefined): void => {
      const all = known.has(variant.fingerprint) ? undefined : facts();
      if (all) addVariant(store, variant, all);
      known.add(variant.fingerprint);
    };
    for (const variant of unit.variants) add(variant, () => factsOf(variant));
    for (const variant of inputs) add(variant, () => []);

    const released = unlink(store, [unit.key, ...(unit.replaces ?? [])]);
    const id = database.run(
      "INSERT INTO units (key, file, errors, first_error, failure, limits) VALUES (?, ?, ?, ?, ?, ?)",
      unit.key,
      fileId(store, unit.path),
      unit.errors,
      unit.firstError ?? null,
      unit.failure ?? null,
      unit.limits ?? null,
    );
    const link =
      "INSERT OR IGNORE INTO unit_variants SELECT ?, variants.id FROM json_each(?) CROSS JOIN variants ON fingerprint = value";
    database.run(link, id, JSON.stringify(fingerprints));
    dropUnused(store, released);
  });
}

/** Stores variants before their unit. `dropOrphans` removes them if the unit is never stored. */
export function putVariants(store: Store, extracted: { variant: Variant; facts: PackedFacts[] }[]): void {
  store.database.write(() => {
    const known = store.knownFingerprints(extracted.map(({ variant }) => variant.fingerprint));
    for (const { variant, facts } of extracted)
      if (!known.has(variant.fingerprint)) addVariant(store, variant, facts);
  });
}

/**
 * Makes the units that read `old` count as having read the text with `contentHash`. `rewritten` has the facts that
 * differ, by the id of their row. Call it in a transaction.
 */
export function replaceText(
  store: Store,
  old: Input,
  contentHash: string,
  rewritten: Map<number, PackedFacts>,
  rewriteError: (error: string) => string,
): void {
  const { database } = store;
  const text = [fileId(store, old.path), old.contentHash] as const;
  const ofText =
    "FROM variants JOIN unit_variants ON variant = variants.id JOIN units ON units.id = unit WHERE variants.file = ? AND hash = ?";
  const errors = `SELECT DISTINCT unit, first_error ${ofText} AND first_error IS NOT NULL`;
  for (const [unit, error] of database.rows<[number, string]>(errors, ...text))
    database.run("UPDATE units SET first_error = ? WHERE id = ?", rewriteError(error), unit);
  // A unit that failed is tried again after any change.
  const moved = database.json<number[]>(
    `SELECT json_group_array(id) FROM variants WHERE file = ? AND hash = ? AND id NOT IN (SELECT variant ${ofText} AND failure IS NOT NULL)`,
    ...text,
    ...text,
  );
  const owners = "SELECT json_group_array(variant) FROM facts WHERE file = ? AND hash = ?";
  const changed = new Set([...moved, ...database.json<number[]>(owners, ...text)]);
  for (const [id, facts] of rewritten) {
    const variant = database.value<number>("SELECT variant FROM facts WHERE id = ?", id)!;
    // Other processes cache rows by id, so a row never changes in place.
    dropFacts(store, id);
    addFacts(store, variant, facts);
    changed.add(variant);
  }
  database.run("UPDATE facts SET hash = ? WHERE file = ? AND hash = ?", contentHash, ...text);
  database.run(
    "UPDATE variants SET hash = ? WHERE id IN (SELECT value FROM json_each(?))",
    contentHash,
    JSON.stringify(moved),
  );
  // A later parse of the old text must not take these variants for its own.
  for (const id of changed) {
    const fingerprint = database.value<string>("SELECT fingerprint FROM variants WHERE id = ?", id);
    database.run(
      "UPDATE variants SET fingerprint = ? WHERE id = ?",
      digest(`${fingerprint}|${id}|${contentHash}`),
      id,
    );
  }
  dropUnusedTexts(store, text[0]);
}

export function dropOrphans(store: Store): void {
  const sql =
    "SELECT json_group_array(id) FROM variants WHERE NOT EXISTS (SELECT 1 FROM unit_variants WHERE variant = variants.id)";
  const orphans = store.database.json<number[]>(sql);
  if (orphans.length > 0) store.database.write(() => dropUnused(store, orphans));
}

export function removeUnits(store: Store, keys: string[]): void {
  if (keys.length > 0) store.database.write(() => dropUnused(store, unlink(store, keys)));
}

export function saveStamps(store: Store, stamps: Map<string, Stamped>): void {
  if (stamps.size === 0) return;
  const rows = [...stamps].map(([path, { stamp, hash }]) => [store.key(path), stamp, hash]);
  const sql =
    "UPDATE files SET stamp = value ->> 1, hash = value ->> 2 FROM json_each(?) WHERE files.path = value ->> 0";
  store.database.write(() => store.database.run(sql, JSON.stringify(rows)));
}

function fileId(store: Store, path: string): number {
  const key = store.key(path);
  const id = store.database.value<number>("SELECT id FROM files WHERE path = ?", key);
  return id ?? store.database.run("INSERT INTO files (path) VALUES (?)", key);
}

function addVariant(store: Store, { fingerprint, path, contentHash }: Variant, all: PackedFacts[]): void {
  const { database } = store;
  const variant = database.run(
    "INSERT INTO variants (fingerprint, file, hash) VALUES (?, ?, ?)",
    fingerprint,
    fileId(store, path),
    contentHash,
  );
  for (const facts of all) addFacts(store, variant, facts);
  if (all.some((facts) => facts.path === path && !facts.declarationsOnly))
    keepText(store, { path, contentHash });
}

function addFacts(store: Store, variant: number, facts: PackedFacts): void {
  const { database } = store;
  const id = database.run(
    "INSERT INTO facts (variant, file, hash, declarations_only, occurrences, details) VALUES (?, ?, ?, ?, ?, ?)",
    variant,
    fileId(store, facts.path),
    facts.contentHash,
    Number(facts.declarationsOnly),
    facts.occurrences,
    facts.details,
  );
  // Without `OR IGNORE`, SQLite journals every page in case it has to undo the statement.
  database.run(
    "INSERT OR IGNORE INTO postings SELECT ids.value, ?, roles.key FROM json_each(?) roles, json_each(roles.value) ids",
    id,
    facts.postings,
  );
  database.insertNew("symbols", facts.symbols);
}

/** Deletes units, and returns the ids of their variants. */
function unlink({ database }: Store, keys: string[]): number[] {
  const list = JSON.stringify(keys);
  const ids = "(SELECT units.id FROM json_each(?) CROSS JOIN units ON units.key = value)";
  const variants = database.json<number[]>(
    `SELECT json_group_array(DISTINCT variant) FROM unit_variants WHERE unit IN ${ids}`,
    list,
  );
  database.run(`DELETE FROM unit_variants WHERE unit IN ${ids}`, list);
  database.run(`DELETE FROM units WHERE id IN ${ids}`, list);
  return variants;
}

function dropUnused(store: Store, variants: number[]): void {
  const { database } = store;
  const unused = database.json<number[]>(
    "SELECT json_group_array(value) FROM json_each(?) WHERE NOT EXISTS (SELECT 1 FROM unit_variants WHERE variant = value)",
    JSON.stringify(variants),
  );
  for (const variant of unused) {
    for (const [id] of database.rows<[number]>("SELECT id FROM facts WHERE variant = ?", variant))
      dropFacts(store, id);
    const file = database.value<number>("SELECT file FROM variants WHERE id = ?", variant)!;
    database.run("DELETE FROM variants WHERE id = ?", variant);
    dropUnusedTexts(store, file);
  }
}

/** Finds the postings and symbols to delete by decoding the facts, which saves two large SQL indexes. */
function dropFacts(store: Store, id: number): void {
  const { database } = store;
  const { declarations, outline } = store.details(id);
  const entities = [
    ...store.occurrences(id).entities,
    ...declarations.flatMap(({ id, bases = [] }) => [id, ...bases]),
    ...(outline.flows ?? []).flatMap(({ from, to }) => [from.entity, to.entity]),
  ];
  database.run(
    "DELETE FROM postings WHERE entity IN (SELECT value FROM json_each(?)) AND facts = ?",
    JSON.stringify(entities),
    id,
  );
  database.run(
    `DELETE FROM symbols WHERE (name_id, entity) IN (SELECT value ->> 0, value ->> 1 FROM json_each(?))
     AND NOT EXISTS (SELECT 1 FROM postings WHERE postings.entity = symbols.entity AND roles & ${Role.Declaration})`,
    JSON.stringify(symbolsOf(declarations).map((symbol) => symbol.slice(0, 2))),
  );
  database.run("DELETE FROM facts WHERE id = ?", id);
}
