import { digest } from "../../server/src/base/hash.js";
import type { Store } from "../../server/src/index/store.js";

const QUERIES = {
  unit: "SELECT key, path, errors, first_error, failure FROM units JOIN files ON files.id = file",
  variant: "SELECT path, variants.hash, fingerprint FROM variants JOIN files ON files.id = file",
  member: `SELECT own.path, key, files.path, fingerprint FROM unit_variants JOIN units ON units.id = unit JOIN files own ON own.id = units.file
    JOIN variants ON variants.id = variant JOIN files ON files.id = variants.file`,
  facts: `SELECT path, fingerprint, facts.hash, declarations_only, occurrences, details FROM facts
    JOIN files ON files.id = facts.file LEFT JOIN variants ON variants.id = variant`,
  postings: `SELECT path, fingerprint, count(*), sum(entity % 1000003), sum(roles) FROM postings LEFT JOIN facts ON facts.id = postings.facts
    LEFT JOIN files ON files.id = facts.file LEFT JOIN variants ON variants.id = variant GROUP BY postings.facts`,
  symbol: "SELECT scope, name, kind, entity FROM symbols",
};

/** All that an index holds, as sorted lines that do not depend on the order in which it was written. */
export function contentsOf({ database }: Store): string[] {
  const show = (value: unknown): string =>
    typeof value === "object" && value ? digest(new Uint8Array(value as ArrayBuffer)) : String(value);
  return Object.entries(QUERIES)
    .flatMap(([name, sql]) => database.rows(sql).map((row) => [name, ...row.map(show)].join(" ")))
    .sort();
}
