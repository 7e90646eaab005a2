import { kindOf, plainName } from "../ast/entities.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";

/** The name that a node declares or refers to; empty if there is none. */
export function nameOf(node: Cursor): string {
  if (node.kind === CursorKind.UnexposedExpr) return "";
  // libclang spells a reference to a type as the whole type.
  const named = node.isDeclaration ? node : (node.referenced ?? node);
  return plainName(named.spelling, kindOf(named));
}

/** The value of an enumerator, an expression or a variable's initialiser, if that is a constant number. */
export function valueOf(node: Cursor): bigint | number | undefined {
  if (node.kind === CursorKind.EnumConstant) return node.enumValue;
  return node.kind === CursorKind.Variable || node.isExpression ? node.evaluate() : undefined;
}
