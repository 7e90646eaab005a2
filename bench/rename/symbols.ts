import { groupBy, sortedBy, uniqueBy } from "../../server/src/base/collections.js";
import type { EntityKind } from "../../server/src/base/entity.js";
import { Role } from "../../server/src/base/facts.js";
import { isInside } from "../../server/src/base/files/paths.js";
import type { FilePosition } from "../../server/src/base/position.js";
import { Project } from "../../server/src/engine/project/project.js";
import { shuffle } from "../support/sample.js";

export interface Choice extends FilePosition {
  name: string;
  kind: EntityKind;
}

const UNWRITTEN = Role.Implicit | Role.Expanded | Role.Link | Role.Unconfirmed | Role.Inactive;

/**
 * Places that name the project's symbols, taking each kind in turn. Within a kind they are shuffled by the
 * seed, so a symbol's chance grows with its uses.
 */
export async function chooseSymbols(root: string, cache: string, seed: string): Promise<Choice[]> {
  process.env.CLINDEX_CACHE_DIR = cache;
  const project = new Project(root, { index: false });
  project.load();
  try {
    const engine = await project.engine();
    const files = new Set(
      engine.cache.store.inputs().flatMap(({ path }) => (isInside(root, path) ? path : [])),
    );
    const places = engine.read(undefined, (snapshot) =>
      [...files].flatMap((path) =>
        uniqueBy(snapshot.occurrencesIn(path), ({ range: { start } }) => `${start.line}:${start.character}`)
          .filter(({ kind, roles }) => kind && !(roles & UNWRITTEN))
          .map(({ entity, kind, range }) => ({ entity, kind, path, position: range.start })),
      ),
    );
    const keyOf = ({ path, position }: FilePosition) =>
      `${path.slice(root.length)}:${position.line}:${position.character}`;
    const turns = engine.read(undefined, (snapshot) =>
      [...groupBy(places, ({ kind }) => kind).values()].flatMap((ofKind) =>
        uniqueBy(shuffle(ofKind, seed, keyOf), ({ entity }) => entity)
          .slice(0, 500)
          .flatMap((place) => {
            const found = snapshot.describe(place.entity);
            const isOwn = found && isInside(root, found.path) && !/^operator\b/.test(found.name);
            return isOwn ? { ...place, name: found.name.replace(/^~/, "") } : [];
          })
          .map((choice, turn) => ({ choice, turn })),
      ),
    );
    return sortedBy(turns, ({ choice, turn }) => [turn, choice.kind]).map(({ choice }) => choice);
  } finally {
    await project.stop();
  }
}
