import { memoize, uniqueBy } from "../base/collections.js";
import { isFunction, isRecord, type EntityId } from "../base/entity.js";
import { Role, type Occurrence } from "../base/facts.js";
import { locationKey, splitLines } from "../base/position.js";
import type { Found, Snapshot } from "../index/snapshot.js";
import { overridersOf } from "./hierarchy.js";
import { functionsListedFor } from "./initialisers.js";
import { meansSameType } from "./namesakes.js";
import { symbolsOf, type CodeSymbol } from "./symbols.js";
import { direct, targetsOf, withAutoResolved, type Subject, type Target } from "./targets.js";

/** What stands between a pointer and the function that is stored in it: `=`, and perhaps a subscript, a cast, `&` or a qualifier. */
const ASSIGNMENT = /^\s*(?:\[[^\]]*\]\s*)*=\s*(?:\([^;=]*\)\s*)?&?\s*(?:\w*::)*$/;

/**
 * The overrides of a method, the classes below a class, or the functions that are stored in a pointer.
 * For a function that nothing overrides, its definitions.
 */
export function implementations(snapshot: Snapshot, subject: Subject): CodeSymbol[] {
  const targets = withAutoResolved(snapshot, direct(targetsOf(snapshot, subject)));
  return uniqueBy(
    targets.flatMap((target) => implementationsOf(snapshot, target)),
    locationKey,
  );
}

function implementationsOf(snapshot: Snapshot, target: Target): CodeSymbol[] {
  const { id, kind } = target;
  const place = (ids: EntityId[]): CodeSymbol[] => ids.flatMap((other) => symbolsOf(snapshot, other));
  if (kind === "field" || kind === "variable")
    return place([...functionsStoredIn(snapshot, id), ...functionsListedFor(snapshot, id)]);
  if (!isFunction(kind) && !isRecord(kind)) return [];
  const isOurs = meansSameType(snapshot, target);
  const overriders = place(overridersOf(snapshot, id)).filter(({ path }) => isOurs(path));
  if (overriders.length > 0 || isRecord(kind)) return overriders;
  return place([id]).filter(({ isDefinition }) => isDefinition);
}

/** By `.read = disk_read` or `ops->read = disk_read`, which is how C overrides. */
function functionsStoredIn(snapshot: Snapshot, pointer: EntityId): EntityId[] {
  const linesOf = memoize((path: string) => splitLines(snapshot.textOf(path) ?? ""));
  const isStored = (
    { path, range: { end } }: Found<Occurrence>,
    { range: { start } }: Occurrence,
  ): boolean => {
    const lines = linesOf(path).slice(end.line, start.line + 1);
    const length = lines.slice(0, -1).reduce((sum, line) => sum + line.length + 1, start.character);
    return ASSIGNMENT.test(lines.join("\n").slice(end.character, length));
  };
  const stored = snapshot
    .occurrencesOf(pointer)
    .filter(({ roles }) => !(roles & (Role.Call | Role.Expanded)))
    .flatMap((use) =>
      [0, 1]
        .flatMap((below) => snapshot.occurrencesOnLine(use.path, use.range.end.line + below))
        .filter((other) => isFunction(other.kind) && other.roles & Role.Address && isStored(use, other)),
    );
  return [...new Set(stored.map(({ entity }) => entity))];
}
