import type { FileEdit, Refactoring } from "../../base/action.js";
import { editIn, endWithComments, reindent, textBetween } from "../../syntax/code-style.js";
import { fieldsOf } from "../clang/classes.js";
import { CursorKind, TypeKind } from "../clang/kinds.js";
import { parametersOf } from "../clang/type-parts.js";
import { canCopy } from "./special-members.js";
import { isLvalue, isOnlyRead, isTemporary } from "./expressions.js";
import { statementBefore } from "./hoisting.js";
import { isFunction, type Node } from "./node.js";
import type { Selection } from "./selection.js";
import { isArray, isDependent, isScalar, TypeSpeller } from "./type-speller.js";

const K = CursorKind;
/** At a mere cursor, the innermost of these is meant. */
const WORTHWHILE: number[] = [K.CallExpr, K.BinaryOperator, K.ConditionalOperator, K.ArraySubscriptExpr];
const LABELS: number[] = [K.CaseStmt, K.DefaultStmt, K.LabelStmt];

/** Computes an expression in a new variable before its statement. */
export function extractVariable(selection: Selection): Refactoring | undefined {
  const node = expressionOf(selection);
  const owner = node?.ancestors.find(isFunction);
  if (!node || !owner || selection.hasErrorsIn(owner) || selection.isInMacroCall(node.first))
    return undefined;
  const statement = statementBefore(selection, node);
  if (!statement) return undefined;
  const name = selection.freshName("extracted");
  const declarator = declarationFor(selection, node, owner, name);
  const use = declarator && useOf(selection, node, name);
  const edits = declarator && use && editsFor(selection, node, statement, { name, declarator, use });
  return edits ? { title: "Extract to variable", kind: "refactor.extract", edits } : undefined;
}

function expressionOf(selection: Selection): Node | undefined {
  const { first, last, isEmpty, nodes, question } = selection;
  const end = nodes.findIndex(({ kind, cursor }) => kind >= K.FirstStatement || cursor.isDeclaration);
  const inStatement = nodes.slice(0, Math.max(0, end));
  const found = isEmpty
    ? inStatement.find((one) => question.isExplicit && WORTHWHILE.includes(one.kind) && !one.isImplicit)
    : inStatement.findLast((one) => one.cursor.isExpression && one.first === first && one.last === last);
  const node = found?.written;
  if (!node || node.kind === K.InitListExpr || node.kind === K.ThisExpr || node.operator === ",")
    return undefined;
  if (node.kind === K.DeclRefExpr || (node.kind === K.BinaryOperator && node.operator === "="))
    return undefined;
  // A macro at either end may write more than the expression.
  const { wrapped } = node;
  const overlaps = (other: Node): boolean =>
    other !== wrapped && other.first <= node.last && other.last >= node.first;
  const siblings = wrapped.parent?.children.filter(({ cursor }) => cursor.isExpression) ?? [];
  return siblings.some(overlaps) && !isOperatorCall(wrapped.parent!) ? undefined : node;
}

/** The name of `operator[]` or `operator()` spans its operands. */
function isOperatorCall({ kind, cursor }: Node): boolean {
  return kind === K.CallExpr && /^operator(?:\[\]|\(\))$/.test(cursor.spelling);
}

/** The new variable's type and name. Undefined if a variable cannot stand for the expression. */
function declarationFor(selection: Selection, node: Node, owner: Node, name: string): string | undefined {
  const { wrapped, parent } = node;
  // An array is read as a pointer.
  const decays = isArray(node.cursor.type) && parent!.isImplicit && isScalar(parent!.cursor.type);
  const type = decays ? parent!.cursor.type : node.cursor.type;
  if (!type) return undefined;
  const { kind, spelling } = type.canonical;
  const isObject = isScalar(type) || kind === TypeKind.Record || (isDependent(type) && !isCallee(node));
  if (
    !isObject ||
    spelling.startsWith("<bound") ||
    selection.wordsIn(node.first, node.last).includes("co_await")
  )
    return undefined;
  const target = wrapped.cursor.type?.canonical;
  // Only a constant is a null pointer, or may be narrowed between braces.
  const isNull = kind !== TypeKind.Pointer && kind !== TypeKind.Record && target?.kind === TypeKind.Pointer;
  const isNarrowed =
    selection.isCpp &&
    selection.source.word(selection.source.brackets.enclosing(node.first) ?? -1) === "{" &&
    node.ancestors.some(({ first, cursor }) => cursor.isExpression && first < node.first) &&
    node.cursor.evaluate() !== undefined;
  const mustBeConstant = declaresFirst(selection) && node.ancestors.some((up) => up.kind === K.InitListExpr);
  if (isNull || isNarrowed || mustBeConstant || mayDangle(node)) return undefined;

  const category = decays || node.kind === K.StringLiteral ? false : isLvalue(selection, node);
  const isCopy = category === false || isOnlyRead(selection, node);
  if (!isCopy && (!category || !selection.isCpp || node.cursor.referenced?.bitWidth !== undefined))
    return undefined;
  if (selection.isCpp && !/\+\+(?:98|03)/.test(selection.standard)) {
    const mark = isDependent(type) ? "&&" : isCopy ? "" : "&";
    return mark && selection.style.pointerBindsLeft ? `auto${mark} ${name}` : `auto ${mark}${name}`;
  }
  return new TypeSpeller(selection, owner.cursor).declare(type, isCopy ? name : `&${name}`, isCopy);
}

function isCallee({ wrapped }: Node): boolean {
  return wrapped.parent?.kind === K.CallExpr && wrapped.parent.children[0] === wrapped;
}

/** The result may point into a temporary, as in `name().c_str()`. */
function mayDangle(node: Node): boolean {
  const type = node.cursor.type!.canonical;
  const ownsValue = isScalar(type) ? type.kind !== TypeKind.Pointer : isTemporary(node) && !isTrivial(node);
  if (ownsValue || node.kind === K.LambdaExpr) return false;
  const own =
    node.kind === K.ParenExpr || node.kind === K.FunctionalCastExpr ? node.children.at(-1)!.written : node;
  return node.subtree.some((inner) => inner !== own && isTemporary(inner) && !isTrivial(inner));
}

/** A view such as `string_view` owns nothing that could go away. */
function isTrivial({ cursor }: Node): boolean {
  const type = cursor.type!.canonical;
  const record = type.declaration!;
  const members = (record.template ?? record).definition?.children ?? [];
  const owns = ({ kind, type: field }: (typeof members)[number]): boolean =>
    kind === K.Destructor || kind === K.BaseSpecifier || (kind === K.Field && !isScalar(field));
  return !members.some(owns) || /string_view|iterator/.test(type.spelling);
}

/** A temporary was moved from where a variable would be copied. */
function useOf(selection: Selection, node: Node, name: string): string | undefined {
  const type = node.cursor.type!;
  const user = node.wrapped.parent!;
  const viaLibrary = (code: string): string | undefined =>
    selection.hasHeader("move.h", "utility") ? code : undefined;
  if (isDependent(type)) {
    if (node.kind !== K.CallExpr || user.kind === K.MemberRefExpr || user.kind === K.BinaryOperator)
      return name;
    // Elsewhere, the call may even have no result.
    return user.kind === K.CallExpr ? viaLibrary(`std::forward<decltype(${name})>(${name})`) : undefined;
  }
  if (!selection.isCpp || isLvalue(selection, node) !== false) return name;
  if (node.kind === K.LambdaExpr)
    return fieldsOf(type).every((field) => canCopy(field.type!, false)) ? name : undefined;
  const callee = user.kind === K.CallExpr ? user.cursor.referenced : undefined;
  const isBorrowed = user.kind === K.MemberRefExpr || (callee && node.wrapped.cursor.type?.canonical.isConst);
  if (isBorrowed || user.kind === K.CompoundStmt || user.kind === K.ForRangeStmt) return name;
  if (!canCopy(type, true)) return undefined;
  // Containers and templates take a variable as well.
  const needsTemporary =
    callee?.type !== undefined &&
    parametersOf(callee.type).some((one) => one.canonical.kind === TypeKind.RValueReference) &&
    !/^(?:push|insert|operator)/.test(callee.spelling) &&
    callee.template?.kind !== K.FunctionTemplate;
  const isCheap = type.canonical.kind !== TypeKind.Record || (isTrivial(node) && canCopy(type, false));
  const isPlain =
    user.kind === K.ReturnStmt || (isCheap && !needsTemporary) || /\+\+(?:98|03)/.test(selection.standard);
  return isPlain ? name : viaLibrary(`std::move(${name})`);
}

function editsFor(
  selection: Selection,
  node: Node,
  statement: Node,
  { name, declarator, use }: Record<"name" | "declarator" | "use", string>,
): FileEdit[] | undefined {
  const { source, style, file } = selection;
  const { tokens } = source;
  const [first, last] = statement.statementSpan;
  const block = statement.parent!;
  const isInBlock = block.kind === K.CompoundStmt;
  const [earlier, later] = [true, false].map((isBefore) =>
    block.children.filter((other) => other !== statement && other.first < statement.first === isBefore),
  ) as [Node[], Node[]];
  // C++ lets no jump pass an initialisation.
  const needsBraces = !isInBlock || (selection.isCpp && later.some(({ kind }) => LABELS.includes(kind)));
  const isLate = !needsBraces && declaresFirst(selection) && earlier.some(({ kind }) => kind !== K.DeclStmt);
  if (statement === node.wrapped)
    return needsBraces || isLate || node.kind !== K.CallExpr
      ? undefined
      : [selection.insert(tokens.start(first), `${declarator} = `)];

  const indent = selection.indentOf(first);
  const value = reindent(selection.textOf(node.first, node.last), selection.indentOf(node.first), indent);
  // As in `return(a + b)`.
  const gap = /\w/.test(source.bytes[tokens.start(node.first) - 1] ?? "") ? " " : "";
  const replacement = selection.replace(node.first, node.last, gap + use);
  const before = (text: string): FileEdit[] => {
    const line = text + (selection.startsLine(first) ? `\n${indent}` : " ");
    return node.first === first
      ? [selection.replace(first, node.last, line + use)]
      : [selection.insert(tokens.start(first), line), replacement];
  };
  if (isLate) {
    const declared = earlier
      .slice(
        0,
        earlier.findIndex(({ kind }) => kind !== K.DeclStmt),
      )
      .at(-1);
    const after = declared?.statementSpan[1] ?? block.first;
    const isConditional = selection.hasDirectiveIn(block.first, after);
    const at = endWithComments(source, isConditional ? block.first : after);
    if (source.word(block.first) !== "{" || statement.kind === K.DeclStmt) return undefined;
    return [
      selection.insert(at, `\n${selection.indentOf(earlier[0]!.first)}${declarator};`),
      ...before(`${name} = ${value};`),
    ];
  }
  if (!needsBraces) return before(`${declarator} = ${value};`);

  const previous = first - 1;
  const isPlain =
    /^(?:[);:{}]|else|do)$/.test(source.word(previous)) && !selection.hasDirectiveIn(first, last);
  if (statement.kind === K.DeclStmt || !isPlain) return undefined;
  const outer = isInBlock ? indent : selection.indentOf(LABELS.includes(block.kind) ? previous : block.first);
  const inner = outer + style.indent;
  const rewritten =
    textBetween(source, tokens.start(first), tokens.start(node.first)) +
    gap +
    use +
    textBetween(source, tokens.end(node.last), tokens.end(last));
  const open = isInBlock || style.breaksBlockBrace ? `\n${outer}{` : " {";
  const body = reindent(`\n${indent}${declarator} = ${value};\n${indent}${rewritten}`, indent, inner);
  return [editIn(file, tokens.end(previous), tokens.end(last), `${open}${body}\n${outer}}`)];
}

/** C89 has its declarations at the start of a block, and some projects keep to that. */
function declaresFirst({ isCpp, isC89, unit }: Selection): boolean {
  const warns = unit.command.arguments.findLast((flag) => flag.endsWith("declaration-after-statement"));
  return isC89 || (!isCpp && warns !== undefined && !warns.startsWith("-Wno-"));
}
