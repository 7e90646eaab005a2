import { memoize } from "../../server/src/base/collections.js";
import { Role } from "../../server/src/base/facts.js";
import { readSource } from "../../server/src/base/files/disk.js";
import { isCxx } from "../../server/src/build/flags/language.js";
import { Project } from "../../server/src/engine/project/project.js";
import { Workspace } from "../../server/src/engine/workspace.js";
import { speller } from "../../server/src/frontend/jobs/focus.js";
import { EntityTable, PackedOccurrences, packOccurrences } from "../../server/src/index/occurrences.js";
import { Store } from "../../server/src/index/store.js";
import { unfinishedMark } from "../../server/src/index/unfinished.js";

/** Temporary tables hide those of the same name. Facts are read only by way of their variants. */
const HIDING = [
  "CREATE TEMP TABLE units (id INTEGER PRIMARY KEY, key TEXT UNIQUE, file, errors, first_error, failure, limits)",
  "CREATE TEMP TABLE variants (id INTEGER PRIMARY KEY, fingerprint TEXT UNIQUE, file INTEGER, hash TEXT)",
  "CREATE INDEX temp.shown_by_file ON variants (file, hash)",
  "CREATE TEMP TABLE unit_variants (unit INTEGER, variant INTEGER, PRIMARY KEY (unit, variant)) WITHOUT ROWID",
  "CREATE INDEX temp.shown_by_variant ON unit_variants (variant)",
  `CREATE TEMP VIEW symbols AS SELECT * FROM main.symbols s WHERE EXISTS (
    SELECT 1 FROM postings CROSS JOIN facts ON facts.id = postings.facts CROSS JOIN temp.variants v ON v.id = variant
    WHERE postings.entity = s.entity AND roles & ${Role.Declaration})`,
];
const UNIT = "(SELECT id FROM main.units WHERE key = ?1)";
/** A file that is left out is a plain input, with the negative of its id in `files`. */
const IS_LEFT_OUT = `v.id NOT IN (SELECT id FROM temp.variants) AND v.file IN (
  SELECT id FROM files WHERE path IN (SELECT value FROM json_each(?2)))`;
const VARIANTS = `FROM main.unit_variants JOIN main.variants v ON v.id = variant WHERE unit = ${UNIT}`;
const FORGETTING = [
  `DELETE FROM temp.unit_variants WHERE unit = ${UNIT}`,
  "DELETE FROM temp.units WHERE key = ?1",
];
const SHOWING = [
  `INSERT OR IGNORE INTO temp.unit_variants SELECT unit, iif(${IS_LEFT_OUT}, -v.file, v.id) ${VARIANTS}`,
  `INSERT OR IGNORE INTO temp.variants SELECT -v.file, 'input ' || v.file, v.file, v.hash ${VARIANTS} AND ${IS_LEFT_OUT}`,
  `INSERT OR IGNORE INTO temp.variants SELECT v.* ${VARIANTS} AND NOT (${IS_LEFT_OUT})`,
];
const MARKING = [
  "INSERT OR IGNORE INTO temp.variants SELECT 0, ?2, id, ?2 FROM files WHERE path = ?3 AND ?1 || ?4 IS NOT NULL",
  `INSERT INTO temp.unit_variants SELECT ${UNIT}, 0 WHERE EXISTS (
    SELECT 1 FROM temp.unit_variants WHERE unit = ${UNIT} AND (variant < 0 OR ?4) AND ?2 <> ?3)`,
];

/**
 * A project that indexes on demand. It sees a finished index as empty, and each unit that it would parse is shown to
 * it instead, which takes a millisecond. With a focus, it is shown only the files that spell the words.
 */
export async function replayOf(root: string) {
  const project = new Project(root, { index: false, onDemand: true });
  project.load();
  const engine = await project.engine();
  const { database } = engine.cache.store;
  for (const sql of HIDING) database.run(sql);
  const { store } = engine.cache;
  const finished = new Store(root, engine.cache.file);
  const mark = unfinishedMark(store);
  database.run("INSERT OR IGNORE INTO files (path) VALUES (?)", store.key(mark.path));
  const textOf = memoize((path: string) => readSource(path) ?? "");
  const wholeRows = hideInstantiations(store);
  let [pulled, whole] = [0, 0];
  engine.indexer["options"].supply = (key, _, focus) => {
    wholeRows.clear();
    const spells = speller(focus?.words ?? []);
    const isLeftOut = (path: string) =>
      path !== engine.contexts.units.get(key).command.file &&
      !focus.paths.includes(path) &&
      !spells(textOf(path));
    const leftOut = focus
      ? finished
          .variantsOfUnit(key)
          .map(({ path }) => path)
          .filter(isLeftOut)
          .map((path) => store.key(path))
      : [];
    for (const sql of FORGETTING) database.run(sql, key);
    database.run("INSERT INTO temp.units SELECT * FROM main.units WHERE key = ?", key);
    for (const sql of SHOWING) database.run(sql, key, JSON.stringify(leftOut));
    const isUninstantiated = focus !== undefined && isCxx(engine.contexts.units.get(key).command.language);
    for (const sql of MARKING)
      database.run(sql, key, mark.contentHash, store.key(mark.path), Number(isUninstantiated));
    if (!focus) whole++;
    return ++pulled > 0;
  };
  return {
    project,
    workspace: new Workspace([project]),
    get pulled() {
      return pulled;
    },
    /** Those of them that were needed with all their headers. */
    get whole() {
      return whole;
    },
    /** The scan is kept, since it depends on no index. */
    empty() {
      for (const table of ["units", "unit_variants", "variants"]) database.run(`DELETE FROM temp.${table}`);
      wholeRows.clear();
      engine.refresh();
      pulled = whole = 0;
    },
  };
}

/** Facts that only unfinished units hold lack what comes from instantiations. Clear the result when units change. */
function hideInstantiations(store: Store) {
  const isWhole = `SELECT 1 FROM facts JOIN temp.unit_variants holder ON holder.variant = facts.variant WHERE facts.id = ?
    AND NOT EXISTS (SELECT 1 FROM temp.unit_variants WHERE unit = holder.unit AND variant = 0)`;
  const all = store.occurrences.bind(store);
  const written = memoize((id: number) => {
    const occurrences = all(id)
      .all()
      .filter(({ roles }) => !(roles & (Role.Instantiated | Role.Forwarded)));
    return new PackedOccurrences(packOccurrences(occurrences, new EntityTable(occurrences)));
  });
  const known = new Map<number, boolean>();
  store.occurrences = (id) => {
    if (!known.has(id)) known.set(id, store.database.value(isWhole, id) !== undefined);
    return known.get(id) ? all(id) : written(id);
  };
  return known;
}
