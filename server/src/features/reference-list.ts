import { uniqueBy } from "../base/collections.js";
import { isRecord, qualifiedName } from "../base/entity.js";
import { Role, type Occurrence } from "../base/facts.js";
import { locationKey, type Location } from "../base/position.js";
import type { Snapshot } from "../index/snapshot.js";
import { includersOf, standsForHeader, usedIncludes } from "./includes.js";
import { references } from "./references.js";
import { includesAt, targetsOf, type Subject } from "./targets.js";

export interface Reference extends Location {
  /** `Role` bits. */
  roles: number;
  /** The qualified name of the enclosing function, if it was asked for. */
  container?: string;
}

export interface ReferenceRequest {
  includeDeclaration: boolean;
  withContainers?: boolean;
}

/** `references` as plain data that outlives the snapshot. */
export function referenceList(snapshot: Snapshot, subject: Subject, request: ReferenceRequest): Reference[] {
  const { inactiveCode } = snapshot.project.settings;
  const found = references(snapshot, subject, { ...request, inactiveCode });
  const places = found.length > 0 ? found : referencesOfHeader(snapshot, subject, inactiveCode);
  return places.map(({ path, range, roles, container }) => {
    const holder =
      request.withContainers && container !== undefined ? snapshot.describe(container) : undefined;
    return {
      path,
      range,
      roles,
      container: holder && !isRecord(holder.kind) ? qualifiedName(holder) : undefined,
    };
  });
}

/** On an `#include`, the names in the file that come from that header. In a header, the lines that include it. */
function referencesOfHeader(
  snapshot: Snapshot,
  subject: Subject,
  inactiveCode: boolean,
): (Location & Pick<Occurrence, "roles" | "container">)[] {
  if ("name" in subject || targetsOf(snapshot, subject).length > 0) return [];
  const { path, position } = subject;
  if (includesAt(snapshot, subject).length === 0) {
    const lines = standsForHeader(snapshot, subject) ? includersOf(snapshot, path) : [];
    return lines.map((line) => ({ ...line, roles: 0 }));
  }
  const unlisted = Role.Implicit | Role.Expanded | (inactiveCode ? 0 : Role.Inactive);
  const { uses = [] } =
    usedIncludes(snapshot, path).find(({ range }) => range.start.line === position.line) ?? {};
  return uniqueBy(
    uses.filter(({ roles }) => !(roles & unlisted)),
    locationKey,
  );
}
