import { statSync, type BigIntStats } from "node:fs";
import Libsql from "libsql";

/** Raise it only together with a migration, so that an index of any release keeps opening. */
export const FORMAT_VERSION = 1;

// AUTOINCREMENT: processes cache variants and facts by id, so an id must never be reused.
const SCHEMA = `
  CREATE TABLE files (id INTEGER PRIMARY KEY, path TEXT NOT NULL UNIQUE, stamp TEXT, hash TEXT);
  CREATE TABLE units (
    id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, file INTEGER NOT NULL,
    errors INTEGER NOT NULL, first_error TEXT, failure TEXT, limits TEXT);
  CREATE TABLE variants (
    id INTEGER PRIMARY KEY AUTOINCREMENT, fingerprint TEXT NOT NULL UNIQUE,
    file INTEGER NOT NULL, hash TEXT NOT NULL);
  CREATE INDEX variants_by_file ON variants (file, hash);
  CREATE TABLE unit_variants (unit INTEGER, variant INTEGER, PRIMARY KEY (unit, variant)) WITHOUT ROWID;
  CREATE INDEX units_by_variant ON unit_variants (variant);
  CREATE TABLE facts (
    id INTEGER PRIMARY KEY AUTOINCREMENT, variant INTEGER NOT NULL, file INTEGER NOT NULL, hash TEXT NOT NULL,
    declarations_only INTEGER NOT NULL, occurrences BLOB NOT NULL, details BLOB NOT NULL);
  CREATE INDEX facts_by_variant ON facts (variant);
  CREATE INDEX facts_by_file ON facts (file);
  CREATE TABLE postings (entity INTEGER, facts INTEGER, roles INTEGER NOT NULL, PRIMARY KEY (entity, facts)) WITHOUT ROWID;
  CREATE TABLE symbols (
    name_id INTEGER, entity INTEGER, name TEXT NOT NULL, scope TEXT NOT NULL, kind TEXT NOT NULL,
    internal INTEGER NOT NULL, PRIMARY KEY (name_id, entity)) WITHOUT ROWID;
  PRAGMA user_version = ${FORMAT_VERSION};
`;

const WAIT_FOR_LOCKS = "PRAGMA busy_timeout = 60000";
const SETTINGS = `
  ${WAIT_FOR_LOCKS}; PRAGMA synchronous = NORMAL; PRAGMA temp_store = MEMORY;
  PRAGMA wal_autocheckpoint = 24000; PRAGMA journal_size_limit = 4000000;
`;
const WRITERS_CACHE_KB = 48_000;
const ROWS_PER_STATEMENT = [128, 16, 4, 1];

export const IN_MEMORY = ":memory:";

/** The file is corrupt. `IndexCache` deletes it, and it is built again. */
export class DamagedIndexError extends Error {
  override name = "DamagedIndexError";
}

/** The folder is full or read-only. `IndexCache` falls back to a temporary folder. */
class UnwritableIndexError extends Error {
  override name = "UnwritableIndexError";
}

class NewerIndexError extends Error {
  override name = "NewerIndexError";
}

/** Connections that are unsafe to close. The reference keeps the garbage collector from closing them. */
const abandoned: Database[] = [];

type Value = string | number | Buffer | null;

/** A connection to an index. No other file uses libsql. */
export class Database {
  private readonly connection: Libsql.Database;
  private readonly statements = new Map<string, Libsql.Statement>();
  private readonly identity: bigint | undefined;
  private sizes: bigint[] = [];

  constructor(readonly file: string) {
    this.connection = withIndexErrors(() => new Libsql(file));
    try {
      this.execute(SETTINGS);
      if (this.version === 0) this.create();
      if (this.version !== FORMAT_VERSION)
        throw new NewerIndexError(`it has format ${this.version}, from a newer clindex`);
    } catch (error) {
      this.close();
      throw error;
    }
    this.identity = statsOf(file)?.ino;
    this.assertWhole();
  }

  /** The file has been deleted or replaced since it was opened. */
  get isDetached(): boolean {
    return statsOf(this.file)?.ino !== this.identity;
  }

  /** SQLite can hang on a database that is truncated while open, and gets SIGBUS on a truncated `-shm` file. */
  assertWhole(): void {
    if (this.isTruncated) throw new DamagedIndexError("it was truncated");
  }

  private get isTruncated(): boolean {
    if (this.identity === undefined) return false;
    const sizes = [this.file, `${this.file}-shm`].map((file) => statsOf(file)?.size ?? 0n);
    const hasShrunk = sizes.some((size, at) => size < (this.sizes[at] ?? 0n));
    if (!hasShrunk) this.sizes = sizes;
    return hasShrunk;
  }

  rows<Row extends unknown[]>(sql: string, ...values: Value[]): Row[] {
    return withIndexErrors(() => this.prepared(sql, true).all(values) as Row[]);
  }

  /** The first column of the first row, at half the cost of `rows`. */
  value<Result>(sql: string, ...values: Value[]): Result | undefined {
    return withIndexErrors(() => (this.prepared(sql, true).get(values) as [Result] | undefined)?.[0]);
  }

  /** Parses a query's single JSON value. For many rows, that is several times faster than `rows`. */
  json<Result>(sql: string, ...values: Value[]): Result {
    return JSON.parse(this.value<string>(sql, ...values)!) as Result;
  }

  /** Returns the last inserted rowid. */
  run(sql: string, ...values: Value[]): number {
    return withIndexErrors(() => Number(this.prepared(sql, false).run(values).lastInsertRowid));
  }

  /** `INSERT OR IGNORE` in batches, since one call into SQLite costs as much as ten rows. */
  insertNew(table: string, rows: Value[][]): void {
    let done = 0;
    for (const count of rows.length > 0 ? ROWS_PER_STATEMENT : []) {
      const places = `(${rows[0]!.map(() => "?").join()})`;
      for (; done + count <= rows.length; done += count) {
        const values: Value[] = [];
        for (let row = done; row < done + count; row++) values.push(...rows[row]!);
        this.run(
          `INSERT OR IGNORE INTO ${table} VALUES ${`${places},`.repeat(count - 1)}${places}`,
          ...values,
        );
      }
    }
  }

  /**
   * Enlarges the page cache. A unit's postings dirty pages all over their table, which should not spill before the
   * commit.
   */
  expectManyWrites(): void {
    this.execute(`PRAGMA cache_size = -${WRITERS_CACHE_KB}`);
  }

  /** Checkpoints and truncates the WAL unless it is busy. Otherwise the next process to open the index must scan it. */
  emptyLog(): void {
    if (this.isDetached || this.isTruncated) return;
    try {
      this.execute("PRAGMA busy_timeout = 200");
      this.rows("PRAGMA wal_checkpoint(TRUNCATE)");
    } finally {
      this.execute(WAIT_FOR_LOCKS);
    }
  }

  /** `action` sees one state of the index, whatever other processes write meanwhile. */
  read<Result>(action: () => Result): Result {
    return this.transaction("BEGIN", action);
  }

  write<Result>(action: () => Result): Result {
    return this.transaction("BEGIN IMMEDIATE", action);
  }

  close(): void {
    // Closing accesses the mapped `-shm` file, which may have been truncated.
    if (this.identity !== undefined && (this.isDetached || this.isTruncated))
      return void abandoned.push(this);
    this.statements.clear();
    this.connection.close();
  }

  private get version(): number {
    return this.rows<[number]>("PRAGMA user_version")[0]![0];
  }

  private create(): void {
    // Changing the journal mode ignores `busy_timeout`, so retry while another process creates the same file.
    for (let attempt = 1; ; attempt++) {
      try {
        this.execute("PRAGMA journal_mode = WAL");
        break;
      } catch (error) {
        if (attempt === 200 || !/locked|busy/i.test(String(error))) throw error;
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
      }
    }
    this.write(() => this.version === 0 && this.execute(SCHEMA));
  }

  private transaction<Result>(begin: string, action: () => Result): Result {
    this.execute(begin);
    try {
      const result = action();
      this.execute("COMMIT");
      return result;
    } catch (error) {
      if (this.connection.inTransaction) this.execute("ROLLBACK");
      throw error;
    }
  }

  private execute(sql: string): void {
    withIndexErrors(() => this.connection.exec(sql));
  }

  private prepared(sql: string, returnsRows: boolean): Libsql.Statement {
    let statement = this.statements.get(sql);
    if (!statement) {
      statement = this.connection.prepare(sql);
      this.statements.set(sql, returnsRows ? statement.raw(true) : statement);
    }
    return statement;
  }
}

function statsOf(file: string): BigIntStats | undefined {
  return file === IN_MEMORY ? undefined : statSync(file, { bigint: true, throwIfNoEntry: false });
}

function withIndexErrors<Result>(action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    const { message = "", code = "" } = error as { message?: string; code?: string };
    const text = `${code} ${message}`;
    if (
      /CORRUPT|NOTADB|malformed|not a database|no such (?:table|column)|already exists|file format/.test(text)
    ) {
      throw new DamagedIndexError(message);
    }
    if (
      /SQLITE_(?:FULL|READONLY|CANTOPEN|IOERR|PERM)|[Uu]nable to open|disk is full|disk I\/O|readonly/.test(
        text,
      )
    ) {
      throw new UnwritableIndexError(message);
    }
    throw error;
  }
}
