import type { Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";

/** More values of `CXCursorKind`. */
export const NodeKind = {
  FirstReference: 40,
  LastReference: 50,
  MemberRefExpr: 102,
  ObjCMessageExpr: 104,
} as const;

/** A declaration, or a label, which libclang takes for a statement. */
export function declaresName(cursor: Cursor): boolean {
  return cursor.isDeclaration || cursor.kind === CursorKind.LabelStmt;
}

/** A node that is there to name a declaration. A call and a base class have such a node below them. */
export function isName({ kind }: Cursor): boolean {
  if (kind >= NodeKind.FirstReference && kind <= NodeKind.LastReference)
    return kind !== CursorKind.BaseSpecifier;
  return (
    kind === CursorKind.DeclRefExpr || kind === NodeKind.MemberRefExpr || kind === NodeKind.ObjCMessageExpr
  );
}

/** An object being made, which calls a constructor without naming it. */
export function isConstruction(cursor: Cursor): boolean {
  return cursor.kind === CursorKind.CallExpr && cursor.referenced?.kind === CursorKind.Constructor;
}
