import { isConst } from "../clang/classes.js";
import { CursorKind, TypeKind } from "../clang/kinds.js";
import type { Node } from "./node.js";
import type { Selection } from "./selection.js";
import { isArray, isReference, isScalar } from "./type-speller.js";

const K = CursorKind;
/** Calls that are taken to change nothing that another operand reads. */
const HARMLESS = /^(?:operator(?:<<|->|\*|\[\]|[=!<>]=|[<>+-])|c?begin|c?end|move|forward)$/;

export function isCast({ kind }: Node): boolean {
  return kind === K.CStyleCastExpr || (kind >= K.StaticCastExpr && kind <= K.FunctionalCastExpr);
}

/** libclang does not tell an expression's value category, so its form does. Undefined where that is not enough. */
export function isLvalue(selection: Selection, node: Node): boolean | undefined {
  const { kind, cursor, children } = node;
  switch (kind) {
    case K.ParenExpr:
      return isLvalue(selection, children[0]!.written);
    case K.DeclRefExpr:
      return cursor.referenced?.kind !== K.EnumConstant;
    case K.MemberRefExpr: {
      const base = children.find((child) => child.cursor.isExpression)?.written;
      const isDirect = base?.cursor.type?.canonical.kind === TypeKind.Record && !isArrow(selection, base);
      return !isDirect || isLvalue(selection, base) || undefined;
    }
    case K.ArraySubscriptExpr:
      return true;
    case K.UnaryOperator:
      if (!node.operator) return undefined;
      return (
        node.operator === "*" || (selection.isCpp && /^(?:\+\+|--)$/.test(selection.source.word(node.first)))
      );
    case K.BinaryOperator:
    case K.CompoundAssignOperator:
      return selection.isCpp && (kind !== K.BinaryOperator || /^(?:[=,]|\.\*|->\*)$/.test(node.operator))
        ? undefined
        : false;
    case K.ConditionalOperator:
      // Scalar branches that are read have a conversion around them.
      return selection.isCpp && children.slice(1).every((branch) => isLvalue(selection, branch) !== false)
        ? undefined
        : false;
    case K.CallExpr: {
      const result = cursor.referenced?.resultType?.canonical.kind;
      return result === TypeKind.RValueReference ? undefined : result === TypeKind.LValueReference;
    }
    case K.UnexposedExpr:
      return node.isImplicit && !isScalar(cursor.type) ? isLvalue(selection, node.written) : false;
    default:
      return isCast(node) && /&\s*[>)]/.test(selection.textOf(node.first, children.at(-1)!.first))
        ? undefined
        : false;
  }
}

/** Whether only the value of an object is taken, by a conversion of a scalar or by a copy in C. */
export function isOnlyRead(selection: Selection, node: Node): boolean {
  const { parent } = node;
  if (parent?.kind === K.ParenExpr) return isOnlyRead(selection, parent);
  if (parent?.kind !== K.UnexposedExpr || !parent.isImplicit || isArray(node.cursor.type)) return false;
  // A conversion that only adds `const` binds a reference.
  return !selection.isCpp || (isScalar(node.cursor.type) && !parent.cursor.type?.canonical.isConst);
}

export function hasSideEffect(node: Node): boolean {
  const { kind } = node;
  if (kind === K.CompoundAssignOperator || kind === K.NewExpr || kind === K.DeleteExpr) return true;
  if (kind === K.BinaryOperator || kind === K.UnaryOperator) return /^(?:=|\+\+|--)$/.test(node.operator);
  if (kind !== K.CallExpr) return false;
  const callee = node.cursor.referenced;
  if (!callee) return true;
  return !(callee.kind === K.Constructor || HARMLESS.test(callee.spelling) || isConst(callee));
}

/** Whether the expression makes an object of a class, which dies with its statement. */
export function isTemporary(node: Node): boolean {
  return (
    node.kind === K.CallExpr &&
    node.cursor.type?.canonical.kind === TypeKind.Record &&
    !isReference(node.cursor.referenced?.resultType)
  );
}

function isArrow({ source }: Selection, base: Node): boolean {
  return source.wordAfter(base.last) === "->";
}
