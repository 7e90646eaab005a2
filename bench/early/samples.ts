import { groupBy, sortedBy } from "../../server/src/base/collections.js";
import { qualifiedName, type Declaration } from "../../server/src/base/entity.js";
import { Role } from "../../server/src/base/facts.js";
import { isInside } from "../../server/src/base/files/paths.js";
import { locationKey } from "../../server/src/base/position.js";
import type { Subject } from "../../server/src/features/targets.js";
import type { Snapshot } from "../../server/src/index/snapshot.js";
import { shuffle } from "../support/sample.js";

export interface Sample {
  name: string;
  /** The kind of entity, or of place. */
  kind: string;
  subject: Subject;
}

const FILES_READ = 400;
const PLACES = {
  inactive: Role.Inactive,
  "macro body": Role.MacroBody,
  instantiated: Role.Instantiated,
  implicit: Role.Implicit,
};

/**
 * Entities that the project names, with each kind of entity and of difficult place taken in turn. Within a kind
 * each entity has the same chance, however often it is used. One in four is asked for by its name.
 */
export function samplesOf(snapshot: Snapshot, count: number, seed: string): Sample[] {
  const { root } = snapshot.project;
  const own = snapshot.project.files().filter((path) => isInside(root, path) && snapshot.holds(path));
  const uses = shuffle(own, seed, (path) => path.slice(root.length))
    .slice(0, FILES_READ)
    .flatMap((path) =>
      snapshot.occurrencesIn(path).filter(({ roles }) => !(roles & (Role.Expanded | Role.Link))),
    );
  const kindOf = ({ roles, kind }: (typeof uses)[number]) =>
    Object.keys(PLACES).find((place) => roles & PLACES[place]) ?? kind ?? "unresolved";
  const pools = sortedBy(groupBy(uses, kindOf), ([kind]) => [kind]).map(([kind, all]) => {
    const entities = shuffle([...groupBy(all, ({ entity }) => entity)], seed, ([id]) => String(id));
    return entities.slice(0, count).map(([id, places]) => () => {
      const [{ path, range }] = shuffle(places, seed, (place) => locationKey(place).replace(root, ""));
      const declaration: Declaration | undefined = snapshot.describe(id);
      const source = snapshot.sourceOf(path);
      const name = declaration ? qualifiedName(declaration) : source.word(source.tokenAt(range.start));
      const isByName = id % 4 === 0 && declaration && !declaration.local && !(kind in PLACES);
      return { name, kind, subject: isByName ? { name } : { path, position: range.start } };
    });
  });
  // Functions are what people mostly ask about.
  const isFavoured = ([first]: (typeof pools)[number]) => /^(?:function|method)$/.test(first().kind);
  const turns = [...pools, ...pools.filter(isFavoured), ...pools.filter(isFavoured)];
  const samples: Sample[] = [];
  while (samples.length < count && pools.some(({ length }) => length > 0))
    for (const pool of turns) if (pool.length > 0 && samples.length < count) samples.push(pool.shift()());
  return samples;
}
