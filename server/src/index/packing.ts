import type { Declaration, EntityId, EntityKind } from "../model/entity.js";
import { nameId, Role, type FileFacts } from "../model/facts.js";
import { packDetails } from "./details.js";
import { packOccurrences } from "./occurrences.js";

export type SymbolRow = [
  nameId: number,
  entity: EntityId,
  name: string,
  scope: string,
  kind: EntityKind,
  internal: number,
];

/** `FileFacts` as they are stored. Workers do the packing, so the server has little to do. */
export interface PackedFacts {
  path: string;
  contentHash: string;
  declarationsOnly: boolean;
  occurrences: Buffer;
  details: Buffer;
  /** JSON: for each entity, the union of its roles in the file. */
  postings: string;
  /** JSON: `SymbolRow[]`. */
  symbols: string;
}

export function packFacts(root: string, facts: FileFacts): PackedFacts {
  const { path, contentHash, declarationsOnly, occurrences, declarations } = facts;
  const roles = new Map<EntityId, number>();
  const note = (entity: EntityId, more: number): unknown =>
    roles.set(entity, (roles.get(entity) ?? 0) | more);
  for (const occurrence of occurrences) note(occurrence.entity, occurrence.roles);
  for (const { id, bases = [] } of declarations) {
    note(id, Role.Declaration);
    for (const base of bases) note(base, Role.Extended);
  }
  return {
    path,
    contentHash,
    declarationsOnly,
    occurrences: packOccurrences(occurrences),
    details: packDetails(root, facts),
    postings: JSON.stringify([...roles].sort((a, b) => a[0] - b[0])),
    symbols: JSON.stringify(symbolsOf(declarations)),
  };
}

export function symbolsOf(declarations: Declaration[]): SymbolRow[] {
  return declarations
    .filter(({ local, name }) => name && !local)
    .map(({ id, name, scope, kind, internal }) => [nameId(name), id, name, scope, kind, internal ? 1 : 0]);
}
