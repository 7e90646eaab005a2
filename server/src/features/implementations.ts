import { uniqueBy } from "../base/collections.js";
import { isFunction, isRecord, type EntityId } from "../base/entity.js";
import { Role } from "../base/facts.js";
import { locationKey } from "../base/position.js";
import type { Snapshot } from "../index/snapshot.js";
import { overridersOf } from "./hierarchy.js";
import { functionsListedFor } from "./initialisers.js";
import { meansSameType } from "./namesakes.js";
import { symbolsOf, type CodeSymbol } from "./symbols.js";
import { direct, targetsOf, withAutoResolved, type Subject, type Target } from "./targets.js";

/** What stands between a pointer and the function that is stored in it: `=`, and perhaps a subscript, a cast, `&` or a qualifier. */
const ASSIGNMENT = /^\s*(?:\[[^\]]*\]\s*)*=\s*(?:\([^;=]*\)\s*)?&?\s*(?:\w*::)*$/;
const MAX_CAST_TOKENS = 100;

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
  const stored = new Set<EntityId>();
  for (const { path, range, roles } of snapshot.occurrencesOf(pointer)) {
    if (roles & (Role.Call | Role.Expanded)) continue;
    const source = snapshot.sourceOf(path);
    const { tokens, bytes, lines } = source;
    let token = source.tokenAt(range.end);
    while (source.word(token) === "[") token = (source.closing(token) ?? token) + 1;
    if (source.word(token) !== "=") continue;
    const last = token + MAX_CAST_TOKENS;
    while (
      ++token < last &&
      !/^[;=]?$/.test(source.word(token)) &&
      source.firstLineOf(token) <= range.end.line + 1
    ) {
      if (!ASSIGNMENT.test(bytes.slice(lines.offset(range.end), tokens.start(token)))) continue;
      for (const { entity, kind, roles } of snapshot.occurrencesAt(path, source.rangeOf(token).start))
        if (isFunction(kind) && roles & Role.Address) stored.add(entity);
    }
  }
  return [...stored];
}
