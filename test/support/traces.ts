import { touches } from "../../server/src/base/position.js";
import { ACTIVE, INACTIVE } from "../../server/src/build/preprocess/macro-table.js";
import type { Engine } from "../../server/src/engine/project/engine.js";

/** Where the scan says something else than libclang did, in a project that is fully indexed. */
export async function traceDifferences({ indexer, contexts, sharedPchs, cache: { store } }: Engine) {
  const { scan } = indexer;
  await scan.trace(contexts.units.all);
  const differences = new Set<string>();
  const compared = new Set<string>();
  for (const { key, command } of contexts.units.all) {
    const unit = scan.get(key);
    if (unit.isOpaque) differences.add(`${store.key(command.file)} is opaque`);
    const byPath = new Map<string, typeof unit.readings>();
    for (const reading of unit.readings)
      byPath.set(reading.file.path, [...(byPath.get(reading.file.path) ?? []), reading]);
    const unread = new Map(byPath);
    for (const { path, fingerprint } of store.variantsOfUnit(key)) {
      const readings = byPath.get(path) ?? [];
      unread.delete(path);
      const id = `${fingerprint} ${readings.map((reading) => scan.search.corpus.readingsOf(reading.file).indexOf(reading))}`;
      const row = compared.has(id) ? undefined : store.rowInUnit(key, path);
      compared.add(id);
      // A shared PCH reads system headers in its own order.
      if (!row || (row.declarationsOnly && sharedPchs)) continue;
      if (readings.length === 0) differences.add(`${store.key(path)} was missed`);
      // Of a source that includes itself, only the outermost branches are recorded.
      const { file } = (path === command.file && readings.length > 1 ? undefined : readings[0]) ?? {};
      const { inactive } = store.details(row.id).outline;
      for (const { op, start } of file?.directives ?? []) {
        const position = scan.files.sourceOf(file).lines.position(start);
        const isSkipped = inactive.some((range) => touches(range, position));
        const states = readings.map((reading) => reading.stateAt(start));
        const isWrong = isSkipped ? states.includes(ACTIVE) : states.every((state) => state === INACTIVE);
        // Branches' own lines lie on the border.
        if (isWrong && (op < 2 || op > 4))
          differences.add(`${store.key(path)}:${position.line + 1} is ${isSkipped ? "skipped" : "compiled"}`);
      }
    }
    for (const [path, readings] of unread)
      if (
        path &&
        readings.some((reading) => reading.stateAt(0) === ACTIVE && !(reading.isSystem && sharedPchs))
      )
        differences.add(`${store.key(path)} is not read by ${store.key(command.file)}`);
  }
  return [...differences];
}
