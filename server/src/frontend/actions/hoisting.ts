import { CursorKind } from "../clang/kinds.js";
import { isAutomatic } from "../clang/traits.js";
import { hasSideEffect, isCast } from "./expressions.js";
import type { Node } from "./node.js";
import type { Selection } from "./selection.js";
import { isArray } from "./type-speller.js";

const K = CursorKind;
/** These evaluate each operand once, whatever the others give. */
const PLAIN: number[] = [
  K.ParenExpr,
  K.UnaryOperator,
  K.ArraySubscriptExpr,
  K.CompoundLiteralExpr,
  K.InitListExpr,
  K.ThrowExpr,
  K.NewExpr,
  K.DeleteExpr,
  K.ReturnStmt,
];
const CONTROL: number[] = [K.IfStmt, K.SwitchStmt, K.WhileStmt, K.DoStmt, K.ForStmt, K.ForRangeStmt];
const LABELS: number[] = [K.CaseStmt, K.DefaultStmt, K.LabelStmt];

/** The statement before which an expression can be evaluated with the same effect, if there is one. */
export function statementBefore(selection: Selection, expression: Node): Node | undefined {
  let node = expression.wrapped;
  for (; node.parent && !isStatement(selection, node); node = node.parent)
    if (!isEvaluatedOnce(selection, node, expression)) return undefined;
  const isValueOfBlock = node.parent?.parent?.kind === K.StmtExpr;
  if (!node.parent || isValueOfBlock || selection.hasDirectiveIn(node.first, expression.last))
    return undefined;
  // A macro may write the start of the statement together with something else.
  const [first] = node.statementSpan;
  const isShared =
    node.parent.first === first || node.parent.children.some((one) => one !== node && one.covers(first));
  return isShared || overtakes(node, expression) ? undefined : node;
}

function isStatement({ source }: Selection, node: Node): boolean {
  const { kind, children } = node.parent!;
  if (kind === K.CompoundStmt) return true;
  if (LABELS.includes(kind)) return node === children.at(-1);
  return CONTROL.includes(kind) && source.word(source.brackets.enclosing(node.first) ?? -1) !== "(";
}

/** Whether the parent of `node` evaluates it exactly once, at run time, and before declaring anything. */
function isEvaluatedOnce(selection: Selection, node: Node, expression: Node): boolean {
  const { source } = selection;
  const parent = node.parent!;
  const { kind, children } = parent;
  const [isFirst, isLast] = [node === children[0], node === children.at(-1)];
  if (PLAIN.includes(kind) || parent.isImplicit) return true;
  if (isCast(parent)) return isLast;
  switch (kind) {
    case K.BinaryOperator:
    case K.CompoundAssignOperator: {
      const isAssigned = kind !== K.BinaryOperator || parent.operator === "=";
      if (isFirst) return !(isAssigned && node === expression.wrapped);
      return (
        !/^(?:&&|\|\||and|or|,|)$/.test(parent.operator) &&
        !source.isIdentifier(source.tokens.next(children[0]!.last))
      );
    }
    case K.ConditionalOperator:
    case K.MemberRefExpr:
    case K.DeclStmt:
    case K.SwitchStmt:
      return isFirst;
    case K.IfStmt:
      return isFirst && source.wordAfter(parent.first) === "(" && source.word(parent.first) === "if";
    case K.ForStmt:
      return (
        source.word(parent.first) === "for" &&
        source.tokens.previous(node.first) === source.tokens.next(parent.first)
      );
    case K.ForRangeStmt:
      return (
        source.wordBefore(node.first) === ":" && !selection.wordsIn(parent.first, node.first).includes(";")
      );
    case K.CallExpr: {
      const isInParentheses = (source.brackets.enclosing(node.first) ?? -1) >= parent.first;
      return isInParentheses || node.first === parent.first || parent.cursor.spelling.startsWith("operator");
    }
    case K.UnexposedExpr:
      // A designated initialiser.
      return isLast && parent.parent?.kind === K.InitListExpr;
    case K.Variable:
      return isLast && initialisesAtRunTime(selection, parent, node, expression);
    default:
      return false;
  }
}

function initialisesAtRunTime(selection: Selection, variable: Node, value: Node, expression: Node): boolean {
  const { cursor, nameToken } = variable;
  const specifiers = selection.wordsIn(variable.first, nameToken);
  const isConstant = selection.isCpp && cursor.type?.canonical.isConst && cursor.evaluate() !== undefined;
  return (
    value.last > nameToken &&
    selection.source.wordBefore(value.first) !== "[" &&
    // The whole of an initialiser has its variable already, so it must be selected.
    !(selection.isEmpty && value === expression.wrapped) &&
    isAutomatic(cursor) &&
    !isConstant &&
    !specifiers.some((word) => /^(?:constexpr|constinit|thread_local)$/.test(word)) &&
    !(expression.kind === K.StringLiteral && isArray(expression.wrapped.cursor.type)) &&
    !selection.wordsIn(expression.first, expression.last).includes(cursor.spelling)
  );
}

/** Whether the expression would move ahead of something that it may depend on or disturb. */
function overtakes(statement: Node, expression: Node): boolean {
  const earlier = statement.subtree.filter(({ first, last }) => first >= 0 && last < expression.first);
  const effects = earlier.filter(hasSideEffect);
  const { subtree } = expression;
  if (effects.length > 0 && subtree.some(({ kind }) => kind === K.CallExpr || kind === K.MemberRefExpr))
    return true;
  const variablesIn = (nodes: Node[]): string[] =>
    nodes.flatMap(({ kind, cursor }) => (kind === K.DeclRefExpr ? cursor.spelling : []));
  const touched = variablesIn(effects.flatMap((effect) => effect.subtree));
  return variablesIn(subtree).some((name) => touched.includes(name));
}
