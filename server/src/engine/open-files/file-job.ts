import { MAX_SOURCE_BYTES, TOO_LARGE } from "../../base/limits.js";
import { UserError } from "../../base/problem.js";
import type { FileJob } from "../../frontend/jobs/protocol.js";
import type { IndexCache } from "../../index/cache.js";
import type { Plan } from "./contexts.js";
import type { Documents } from "./documents.js";

/** Throws a `UserError` if it is known that the file cannot be parsed. */
export function fileJob(
  path: string,
  { command, host, unit }: Plan,
  { documents, cache }: { documents: Documents; cache: IndexCache },
): FileJob {
  const text = documents.textOf(path) ?? "";
  if (text.length > MAX_SOURCE_BYTES) throw new UserError(TOO_LARGE);
  const failure = unit && cache.store.failureOf(unit.key);
  const isAsItFailed = (): boolean =>
    cache.store
      .variantsOfUnit(unit!.key)
      .every((input) => documents.hashOf(input.path) === input.contentHash);
  if (failure && isAsItFailed()) throw new UserError(failure);
  const { unsaved } = documents;
  unsaved.delete(path);
  const contentHash = documents.hashOf(path);
  return { command: command ?? { ...host!, file: path }, host, text, contentHash, unsaved };
}
