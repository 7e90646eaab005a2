import { append } from "../base/collections.js";
import type { Declaration, EntityId, EntityKind } from "../base/entity.js";
import { nameId, Role, type FileFacts } from "../base/facts.js";
import { packDetails } from "./details.js";
import { EntityTable, packOccurrences } from "./occurrences.js";

export type SymbolRow = [
  nameId: number,
  entity: EntityId,
  name: string,
  scope: string,
  kind: EntityKind,
  internal: number,
];

/** `FileFacts` in their stored form. Workers pack them, which keeps the work off the server's thread. */
export interface PackedFacts {
  path: string;
  contentHash: string;
  declarationsOnly: boolean;
  occurrences: Buffer;
  details: Buffer;
  /** A JSON object from a bit set of roles to the entities that have exactly those roles in the file. */
  postings: string;
  symbols: SymbolRow[];
}

export function packFacts(root: string, facts: FileFacts): PackedFacts {
  const { path, contentHash, declarationsOnly, occurrences, declarations } = facts;
  const table = new EntityTable(occurrences);
  const roles = new Int32Array(table.ids.length);
  occurrences.forEach((occurrence, at) => (roles[table.entitySlots[at]!]! |= occurrence.roles));
  const withoutOccurrence = new Map<EntityId, number>();
  const addRole = (entity: EntityId, role: number): void => {
    const slot = table.slotOf(entity);
    if (slot !== undefined && table.counts[slot]! > 0) roles[slot]! |= role;
    else withoutOccurrence.set(entity, (withoutOccurrence.get(entity) ?? 0) | role);
  };
  for (const { id, bases } of declarations) {
    addRole(id, Role.Declaration);
    for (const base of bases ?? []) addRole(base, Role.Extended);
  }
  for (const { from, to } of facts.flows ?? []) for (const end of [from, to]) addRole(end.entity, Role.Flow);
  const postings = new Map<number, EntityId[]>();
  table.ids.forEach((id, slot) => table.counts[slot]! > 0 && append(postings, roles[slot]!, id));
  for (const [id, role] of withoutOccurrence) append(postings, role, id);
  return {
    path,
    contentHash,
    declarationsOnly,
    occurrences: packOccurrences(occurrences, table),
    details: packDetails(root, facts),
    postings: `{${[...postings].map(([role, ids]) => `"${role}":${JSON.stringify(ids)}`).join()}}`,
    symbols: symbolsOf(declarations),
  };
}

export function symbolsOf(declarations: Declaration[]): SymbolRow[] {
  return declarations
    .filter(({ local, name }) => name && !local)
    .map(({ id, name, scope, kind, internal }) => [nameId(name), id, name, scope, kind, internal ? 1 : 0]);
}
