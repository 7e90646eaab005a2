import type { Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";

/** More values of `CXCursorKind`. */
export const NodeKind = {
  FirstReference: 40,
  LastReference: 50,
  MemberRefExpr: 102,
  ObjCMessageExpr: 104,
  StringLiteral: 109,
  ParenExpr: 111,
  UnaryOperator: 112,
} as const;

/** A declaration or a label, which libclang classes as a statement. */
export function declaresName(cursor: Cursor): boolean {
  return cursor.isDeclaration || cursor.kind === CursorKind.LabelStmt;
}

/** A node that refers to a declaration by name. For a call or a base specifier, that is one of its children. */
export function isName({ kind }: Cursor): boolean {
  if (kind >= NodeKind.FirstReference && kind <= NodeKind.LastReference)
    return kind !== CursorKind.BaseSpecifier;
  return (
    kind === CursorKind.DeclRefExpr || kind === NodeKind.MemberRefExpr || kind === NodeKind.ObjCMessageExpr
  );
}

/** A `CXXConstructExpr`, which libclang reports as a call. */
export function isConstruction(cursor: Cursor): boolean {
  return cursor.kind === CursorKind.CallExpr && cursor.referenced?.kind === CursorKind.Constructor;
}
