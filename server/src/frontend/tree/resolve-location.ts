import type { AstEntity } from "../ast/entities.js";
import type { Place } from "../ast/unit-files.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import { isInMacro } from "../clang/parse.js";
import { declaresName, isName } from "./kinds.js";
import { covers, type Node, type Tree } from "./tree.js";

/** The node whose name is at `place`, or else the smallest node that covers it. */
export function nodeAt(tree: Tree, place: Place): Node | undefined {
  let smallest: { node: Node; size: number } | undefined;
  for (const root of tree.rootsReaching(place.file)) {
    if (isElsewhere(tree, root.cursor, place)) continue;
    for (const node of tree.walk(root)) {
      const { cursor } = node;
      // An `UnexposedExpr` is nearly always an implicit conversion.
      if (cursor.kind === CursorKind.UnexposedExpr || cursor.isAttribute) continue;
      if (isNamedAt(tree, cursor, place)) return node;
      const extent = tree.extentOf(cursor);
      if (!extent || !covers(extent, place)) continue;
      const size = extent.end - extent.offset;
      // All nodes of a macro expansion have the extent of the invocation, so prefer the outermost.
      const isBetter =
        !smallest || size < smallest.size || (size === smallest.size && isWithin(node, smallest.node));
      if (isBetter) smallest = { node, size };
    }
  }
  return smallest?.node;
}

/** The entities that a node declares or names. For a call, the callee; for a base specifier, the base. */
export function subjectsOf(tree: Tree, cursor: Cursor): AstEntity[] {
  const named = tree.entitiesOf(cursor);
  if (named.length > 0 || (cursor.kind !== CursorKind.CallExpr && cursor.kind !== CursorKind.BaseSpecifier))
    return named;
  const entity = tree.entities.of(cursor.referenced);
  return entity ? [entity] : [];
}

/** For two nodes of equal extent: whether `later` is a child that is written in the file, not expanded from a macro. */
function isWithin(later: Node, earlier: Node): boolean {
  return !isInMacro(later.cursor.location) && !earlier.cursor.isDeclaration;
}

function isElsewhere(tree: Tree, root: Cursor, place: Place): boolean {
  const [start, end] = root.extent;
  if (isInMacro(start) || isInMacro(end)) return false;
  const [from, to] = [tree.files.placeOf(start), tree.files.placeOf(end)];
  if (from?.file !== place.file || to?.file !== place.file) return false;
  return place.offset < from.offset || place.offset >= to.offset;
}

function isNamedAt(tree: Tree, cursor: Cursor, { file, offset }: Place): boolean {
  const name = declaresName(cursor) || isName(cursor) ? tree.placeOf(cursor) : undefined;
  if (name?.file !== file || name.offset > offset) return false;
  const { source } = file;
  const token = source.tokens.indexFrom(name.offset);
  if (offset >= source.tokens.end(token)) return false;
  return tree.entitiesOf(cursor).some((entity) => entity.name === source.word(token));
}
