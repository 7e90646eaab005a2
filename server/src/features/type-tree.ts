import type { Snapshot } from "../index/snapshot.js";
import { symbolKey, type CodeSymbol } from "./symbols.js";
import type { Subject } from "./targets.js";
import { classesAt, subtypes, supertypes } from "./type-hierarchy.js";

export type Direction = "base" | "derived";

export interface TypeTreeEntry {
  symbol: CodeSymbol;
  relation: "self" | Direction;
  /** The steps from the subject. Its parent in the tree is the nearest entry before it with one less. */
  depth: number;
  /** It has been listed before in this direction, and is not followed again. */
  isRepeated: boolean;
}

/** Each class of the subject, followed by the tree of its bases and that of its derived classes, in pre-order. */
export function typeTree(snapshot: Snapshot, subject: Subject, directions: Direction[]): TypeTreeEntry[] {
  return classesAt(snapshot, subject).flatMap((root): TypeTreeEntry[] => [
    { symbol: root, relation: "self", depth: 0, isRepeated: false },
    ...directions.flatMap((direction) => branchesOf(snapshot, root, direction)),
  ]);
}

function branchesOf(snapshot: Snapshot, root: CodeSymbol, relation: Direction): TypeTreeEntry[] {
  const entries: TypeTreeEntry[] = [];
  const listed = new Set<string>();
  const pending = [{ symbol: root, depth: 0 }];
  for (let next; (next = pending.pop());) {
    const { symbol, depth } = next;
    const isRepeated = listed.has(symbolKey(symbol));
    listed.add(symbolKey(symbol));
    if (depth > 0) entries.push({ symbol, relation, depth, isRepeated });
    if (isRepeated) continue;
    const subject = { path: symbol.path, position: symbol.range.start, entity: symbol.id };
    for (const other of (relation === "base" ? supertypes : subtypes)(snapshot, subject).reverse())
      pending.push({ symbol: other, depth: depth + 1 });
  }
  return entries;
}
