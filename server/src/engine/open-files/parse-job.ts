import { MAX_SOURCE_BYTES, TOO_LARGE } from "../../base/limits.js";
import { UserError } from "../../base/problem.js";
import type { LiveJob } from "../../frontend/jobs/protocol.js";
import type { Store } from "../../index/store.js";
import type { Plan } from "./contexts.js";
import type { Documents } from "./documents.js";

/** What a worker needs to parse an open file. Throws a `UserError` if it is known that it cannot. */
export function liveJobFor(
  path: string,
  { command, host, unit }: Plan,
  documents: Documents,
  store: Store,
): Omit<LiveJob, "indexFile" | "isStale" | "known"> {
  const text = documents.textOf(path) ?? "";
  if (text.length > MAX_SOURCE_BYTES) throw new UserError(TOO_LARGE);
  const failure = unit && store.failureOf(unit.key);
  const isAsItFailed = (): boolean =>
    store.variantsOfUnit(unit!.key).every((input) => documents.hashOf(input.path) === input.contentHash);
  if (failure && isAsItFailed()) throw new UserError(failure);
  const row = host && unit && !documents.isEdited(path) ? store.rowInUnit(unit.key, path) : undefined;
  const inactiveInHost = row && !row.declarationsOnly ? store.details(row.id).outline.inactive : undefined;
  return { path, command, host, inactiveInHost, text, unsaved: documents.unsaved };
}
