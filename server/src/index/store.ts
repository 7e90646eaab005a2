import { resolve } from "node:path";
import { LRUCache } from "lru-cache";
import { memoize } from "../base/collections.js";
import type { Entity, EntityId, EntityKind } from "../base/entity.js";
import type { FileFacts, Input, Variant } from "../base/facts.js";
import type { Stamped } from "../base/files/disk.js";
import { portablePath } from "../base/files/paths.js";
import { DamagedIndexError, Database } from "./database.js";
import { PackedDetails } from "./details.js";
import { PackedOccurrences } from "./occurrences.js";

/** What one variant records about one file. */
export interface FactsRow {
  store: Store;
  id: number;
  path: string;
  contentHash: string;
  declarationsOnly: boolean;
  /** A variant of this file, or of a file that expands its macros or instantiates its templates. */
  variant: Variant;
}

export interface UnitStatus {
  key: string;
  path: string;
  errors: number;
  firstError?: string;
  /** Why the parse failed. The unit then has no facts. */
  failure?: string;
  /** The time and memory limits under which the parse failed. */
  limits?: string;
}

const ROWS = `json_group_array(json_array(facts.id, file.path, facts.hash, declarations_only, fingerprint, owner.path, variants.hash))`;
const JOINS = `JOIN files file ON file.id = facts.file JOIN variants ON variants.id = facts.variant JOIN files owner ON owner.id = variants.file`;
const UNITS_OF = `FROM variants JOIN unit_variants ON unit_variants.variant = variants.id JOIN units ON units.id = unit`;
const FILE = `(SELECT id FROM files WHERE path = ?)`;
const CACHE_BYTES = 24 << 20;
/** A blob larger than the cache would be dropped at once, and then decoded again for each entity. */
const sizeInCache = ({ bytes }: { bytes: Buffer }): number => Math.min(bytes.length + 200, CACHE_BYTES / 2);
type RawRow = [number, string, string, number, string, string, string];

/** Reads an index. `writer.ts` changes it. */
export class Store {
  readonly database: Database;
  private readonly absolute = memoize((path: string) => resolve(this.root, path));
  private readonly packed = new LRUCache<number, PackedOccurrences>({
    maxSize: CACHE_BYTES,
    sizeCalculation: sizeInCache,
  });
  private readonly described = new LRUCache<number, PackedDetails>({
    maxSize: CACHE_BYTES,
    sizeCalculation: sizeInCache,
  });

  constructor(
    readonly root: string,
    file: string,
  ) {
    this.database = new Database(file);
  }

  /** The stored form of a path. */
  key(path: string): string {
    return portablePath(this.root, path);
  }

  rowsOfFile(path: string): FactsRow[] {
    return this.factsRows(`SELECT ${ROWS} FROM facts ${JOINS} WHERE facts.file = ${FILE}`, this.key(path));
  }

  /** The rows of the variants of one text, in whichever file. */
  rowsOfVariants({ path, contentHash }: Input): FactsRow[] {
    const sql = `SELECT ${ROWS} FROM facts ${JOINS} WHERE variants.file = ${FILE} AND variants.hash = ?`;
    return this.factsRows(sql, this.key(path), contentHash);
  }

  /** The rows that contain one of the entities, in the units that read one text. */
  rowsOfReaders({ path, contentHash }: Input, entities: EntityId[]): FactsRow[] {
    const sql = `SELECT ${ROWS} FROM facts ${JOINS}
      WHERE facts.id IN (SELECT facts FROM json_each(?) CROSS JOIN postings ON entity = value)
      AND EXISTS (SELECT 1 FROM unit_variants holder CROSS JOIN unit_variants other ON other.unit = holder.unit
        WHERE holder.variant = variants.id AND other.variant IN (SELECT id FROM variants WHERE file = ${FILE} AND hash = ?))`;
    return this.factsRows(sql, JSON.stringify(entities), this.key(path), contentHash);
  }

  rowsOfVariant(fingerprint: string): FactsRow[] {
    return this.factsRows(`SELECT ${ROWS} FROM facts ${JOINS} WHERE fingerprint = ?`, fingerprint);
  }

  /** The rows in which the entity has one of `roles`; with 0, all rows that contain it. */
  rowsOfEntity(entity: EntityId, roles = 0): FactsRow[] {
    const sql = `SELECT ${ROWS} FROM postings JOIN facts ON facts.id = postings.facts ${JOINS} WHERE entity = ?1 AND (?2 = 0 OR roles & ?2)`;
    return this.factsRows(sql, entity, roles);
  }

  /** `rowsOfEntity` for many entities in one query, with the roles that each has in each row. */
  postingsOf(entities: EntityId[], roles: number): { entity: EntityId; row: FactsRow; roles: number }[] {
    const postings = this.database.json<[EntityId, number, number][]>(
      `SELECT json_group_array(json_array(entity, facts, roles)) FROM json_each(?) CROSS JOIN postings ON entity = value WHERE roles & ?`,
      JSON.stringify(entities),
      roles,
    );
    const rows = this.factsRows(
      `SELECT ${ROWS} FROM json_each(?) ids CROSS JOIN facts ON facts.id = ids.value ${JOINS}`,
      JSON.stringify([...new Set(postings.map(([, id]) => id))]),
    );
    const byId = new Map(rows.map((row) => [row.id, row]));
    return postings.flatMap(([entity, id, roles]) =>
      byId.has(id) ? { entity, row: byId.get(id)!, roles } : [],
    );
  }

  occurrences(id: number): PackedOccurrences {
    let packed = this.packed.get(id);
    if (!packed) this.packed.set(id, (packed = new PackedOccurrences(this.blob("occurrences", id))));
    return packed;
  }

  details(id: number): PackedDetails {
    let details = this.described.get(id);
    if (!details) this.described.set(id, (details = new PackedDetails(this.root, this.blob("details", id))));
    return details;
  }

  factsOf({ id, path, contentHash, declarationsOnly }: Omit<FactsRow, "store" | "variant">): FileFacts {
    const { declarations, outline } = this.details(id);
    return {
      path,
      contentHash,
      declarationsOnly,
      occurrences: this.occurrences(id).all(),
      declarations,
      ...outline,
    };
  }

  /** A row's facts as they are stored. */
  blobs(id: number): { occurrences: Buffer; details: Buffer } {
    return { occurrences: this.blob("occurrences", id), details: this.blob("details", id) };
  }

  /** Locals are left out. */
  entitiesNamed(nameId: number): Entity[] {
    const sql = `SELECT json_group_array(json_array(entity, name, scope, kind, internal)) FROM symbols WHERE name_id = ?`;
    return this.database
      .json<[EntityId, string, string, EntityKind, number][]>(sql, nameId)
      .map(([id, name, scope, kind, internal]) => ({
        id,
        name,
        scope,
        kind,
        internal: internal ? true : undefined,
      }));
  }

  knownFingerprints(fingerprints: string[]): Set<string> {
    const sql = `SELECT json_group_array(fingerprint) FROM json_each(?) CROSS JOIN variants ON fingerprint = value`;
    return new Set(this.database.json<string[]>(sql, JSON.stringify(fingerprints)));
  }

  units(): UnitStatus[] {
    const sql = `SELECT json_group_array(json_array(key, path, errors, first_error, failure, limits)) FROM units JOIN files ON files.id = file`;
    return this.database
      .json<[string, string, number, string | null, string | null, string | null][]>(sql)
      .map(([key, path, errors, firstError, failure, limits]) => ({
        key,
        path: this.absolute(path),
        errors,
        firstError: firstError ?? undefined,
        failure: failure ?? undefined,
        limits: limits ?? undefined,
      }));
  }

  unitKeys(): string[] {
    return this.database.json("SELECT json_group_array(key) FROM units");
  }

  errorsOf(key: string): number | undefined {
    return this.database.value("SELECT errors FROM units WHERE key = ?", key);
  }

  failureOf(key: string): string | undefined {
    return (
      this.database.rows<[string | null]>("SELECT failure FROM units WHERE key = ?", key)[0]?.[0] ?? undefined
    );
  }

  /** Includes the inputs that have no facts. Empty if the unit is not stored. */
  variantsOfUnit(key: string): Variant[] {
    const sql = `SELECT json_group_array(json_array(path, variants.hash, fingerprint)) ${UNITS_OF} JOIN files ON files.id = variants.file WHERE key = ?`;
    return this.database
      .json<[string, string, string][]>(sql, key)
      .map(([path, contentHash, fingerprint]) => ({ path: this.absolute(path), contentHash, fingerprint }));
  }

  /** What a unit has stored about one of its files. */
  rowInUnit(key: string, path: string): FactsRow | undefined {
    const sql = `SELECT ${ROWS} FROM facts ${JOINS} WHERE facts.file = ${FILE} AND variants.file = facts.file
      AND EXISTS (SELECT 1 FROM unit_variants WHERE variant = variants.id AND unit = (SELECT id FROM units WHERE key = ?))`;
    return this.factsRows(sql, this.key(path), key)[0];
  }

  /** The keys of the units that parsed the file. `unitsReading` also has those that only looked for it. */
  unitsIncluding(path: string): string[] {
    const sql = `SELECT json_group_array(DISTINCT key) ${UNITS_OF} WHERE variants.file = ${FILE}
      AND EXISTS (SELECT 1 FROM facts WHERE facts.variant = variants.id)`;
    return this.database.json(sql, this.key(path));
  }

  unitsOfVariant(fingerprint: string): string[] {
    return this.database.json(`SELECT json_group_array(key) ${UNITS_OF} WHERE fingerprint = ?`, fingerprint);
  }

  /** The keys of the units that depend on a path, leaving out those that saw `exceptHash` there. */
  unitsReading(path: string, exceptHash = ""): string[] {
    const sql = `SELECT json_group_array(DISTINCT key) ${UNITS_OF} WHERE variants.file = ${FILE} AND hash <> ?`;
    return this.database.json(sql, this.key(path), exceptHash);
  }

  /** Like `unitsReading`, but returns rowids, which is several times faster. */
  unitIdsReading(path: string): number[] {
    const sql = `SELECT json_group_array(unit) FROM variants JOIN unit_variants ON variant = variants.id WHERE file = ${FILE}`;
    return this.database.json(sql, this.key(path));
  }

  /** The contents that units have seen at a path. */
  hashesOf(path: string): string[] {
    return this.database.json(
      `SELECT json_group_array(DISTINCT hash) FROM variants WHERE file = ${FILE}`,
      this.key(path),
    );
  }

  /** Everything that any unit depends on. */
  inputs(): Input[] {
    const sql = `SELECT json_group_array(json_array(path, seen.hash)) FROM (SELECT DISTINCT file, hash FROM variants) seen JOIN files ON files.id = file`;
    return this.database
      .json<[string, string][]>(sql)
      .map(([path, contentHash]) => ({ path: this.absolute(path), contentHash }));
  }

  /** The stored stamps of one unit's inputs, or of all files. */
  stamps(unitKey?: string): Map<string, Stamped> {
    const ofUnit = unitKey === undefined ? "" : `AND id IN (SELECT variants.file ${UNITS_OF} WHERE key = ?)`;
    const sql = `SELECT json_group_array(json_array(path, stamp, hash)) FROM files WHERE stamp IS NOT NULL ${ofUnit}`;
    return new Map(
      this.database
        .json<[string, string, string][]>(sql, ...(unitKey === undefined ? [] : [unitKey]))
        .map(([path, stamp, hash]) => [this.absolute(path), { stamp, hash }]),
    );
  }

  private factsRows(sql: string, ...values: (string | number)[]): FactsRow[] {
    return this.database
      .json<RawRow[]>(sql, ...values)
      .map(([id, path, contentHash, declarationsOnly, fingerprint, owner, ownerHash]) => ({
        store: this,
        id,
        path: this.absolute(path),
        contentHash,
        declarationsOnly: declarationsOnly !== 0,
        variant: { fingerprint, path: this.absolute(owner), contentHash: ownerHash },
      }));
  }

  private blob(column: "occurrences" | "details", id: number): Buffer {
    const blob = this.database.value<Buffer | ArrayBuffer>(`SELECT ${column} FROM facts WHERE id = ?`, id);
    if (typeof blob !== "object" || blob === null) throw new DamagedIndexError("facts are missing");
    return Buffer.isBuffer(blob) ? blob : Buffer.from(blob);
  }
}
