import { Role } from "../../server/src/base/facts.js";
import { Project } from "../../server/src/engine/project/project.js";
import { Workspace } from "../../server/src/engine/workspace.js";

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
const UNIT = "(SELECT id FROM main.units WHERE key = ?)";
const SHOWING = [
  "INSERT INTO temp.units SELECT * FROM main.units WHERE key = ?",
  `INSERT INTO temp.unit_variants SELECT * FROM main.unit_variants WHERE unit = ${UNIT}`,
  `INSERT OR IGNORE INTO temp.variants SELECT v.* FROM main.unit_variants JOIN main.variants v ON v.id = variant WHERE unit = ${UNIT}`,
];

/**
 * A project that indexes on demand. It sees a finished index as empty, and each unit that it would parse is shown to
 * it instead, which takes a millisecond.
 */
export async function replayOf(root: string) {
  const project = new Project(root, { index: false, onDemand: true });
  project.load();
  const engine = await project.engine();
  const { database } = engine.cache.store;
  for (const sql of HIDING) database.run(sql);
  let pulled = 0;
  engine.indexer["options"].supply = (key) => {
    for (const sql of SHOWING) database.run(sql, key);
    return ++pulled > 0;
  };
  return {
    project,
    workspace: new Workspace([project]),
    get pulled() {
      return pulled;
    },
    /** The scan is kept, since it depends on no index. */
    empty() {
      for (const table of ["units", "unit_variants", "variants"]) database.run(`DELETE FROM temp.${table}`);
      engine.refresh();
      pulled = 0;
    },
  };
}
