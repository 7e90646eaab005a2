import { isRecord, qualifiedName } from "../base/entity.js";
import type { Location } from "../base/position.js";
import type { Snapshot } from "../index/snapshot.js";
import { references } from "./references.js";
import type { Subject } from "./targets.js";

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
  return references(snapshot, subject, { ...request, inactiveCode }).map(
    ({ path, range, roles, container }) => {
      const holder =
        request.withContainers && container !== undefined ? snapshot.describe(container) : undefined;
      return {
        path,
        range,
        roles,
        container: holder && !isRecord(holder.kind) ? qualifiedName(holder) : undefined,
      };
    },
  );
}
