import { groupBy } from "../../base/collections.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind, TypeKind } from "../clang/kinds.js";
import { isAutomatic, isPlainData } from "../clang/traits.js";
import { canCopy, isQuietlyDestroyed } from "./special-members.js";
import { isOnlyRead } from "./expressions.js";
import { isFunction, type Node } from "./node.js";
import type { Selection } from "./selection.js";
import { isArray, isReference, isScalar } from "./type-speller.js";

const K = CursorKind;
const LOOPS: number[] = [K.WhileStmt, K.DoStmt, K.ForStmt, K.ForRangeStmt];
const JUMPS: number[] = [K.GotoStmt, K.IndirectGotoStmt, K.LabelStmt];
/** These depend on the function that they are in. */
const OF_THE_FRAME =
  /^(?:__func__|__FUNCTION__|__PRETTY_FUNCTION__|co_(?:await|yield|return)|va_(?:start|arg|end|copy)|_*(?:builtin_)?alloca|_*(?:sig)?setjmp|vfork|asm|__asm__)$/;

/** A variable of the function that the statements use. */
export interface Input {
  variable: Cursor;
  uses: Node[];
  /** A copy does as well as the variable itself. */
  isCopy: boolean;
}

/** Whole statements of one block, and what ties them to the rest of their function. */
export interface StatementRange {
  owner: Node;
  first: number;
  last: number;
  /** All nodes of the statements. */
  nodes: Node[];
  inputs: Input[];
  /** The variable that they declare and later code uses. */
  output: Cursor | undefined;
  /** They end in a `return`. */
  returns: boolean;
}

/** Undefined unless the selected statements would do the same in a function of their own. */
export function statementRange(selection: Selection): StatementRange | undefined {
  const { first, source } = selection;
  const block = selection.nodes.find((node) => node.kind === K.CompoundStmt && node.first < first);
  const owner = block?.ancestors.find((node) => isFunction(node) || node.kind === K.LambdaExpr);
  if (!block || !owner || !isFunction(owner) || block.parent?.kind === K.StmtExpr) return undefined;
  const statements = statementsOf(selection, block);
  if (!statements || selection.hasErrorsIn(owner) || selection.isInMacroCall(first)) return undefined;
  const last = statements.at(-1)!.statementSpan[1];
  const setsMacros = /^[ \t]*#[ \t]*(?:define|undef|include)\b/m.test(selection.textOf(owner.first, last));
  if (setsMacros || selection.hasDirectiveIn(first, last)) return undefined;
  if (selection.wordsIn(first, last).some((word) => OF_THE_FRAME.test(word))) return undefined;

  const nodes = statements.flatMap(({ subtree }) => subtree);
  const inside = new Set(nodes);
  const returns = statements.at(-1)!.kind === K.ReturnStmt;
  if (nodes.some((node) => escapes(node, inside, returns))) return undefined;

  const all = owner.subtree;
  const declared = new Map(
    all.filter(({ cursor }) => cursor.isDeclaration).map((node) => [node.cursor.address, node]),
  );
  declared.delete(owner.cursor.address);
  const usesOf = groupBy(all.filter(isReferring), ({ cursor }) =>
    declared.get(cursor.referenced?.address ?? 0),
  );
  usesOf.delete(undefined);
  const isInHead = ({ kind, parent }: Node): boolean => parent === owner && kind !== K.Parameter;
  // The names of these would mean something else, or nothing, in another function.
  if (
    all.some(
      (node) => (node.kind === K.UsingDirective || node.kind === K.UsingDeclaration) && !inside.has(node),
    )
  )
    return undefined;

  const inputs: Input[] = [];
  for (const [declaration, uses] of usesOf) {
    const own = uses.filter((use) => inside.has(use));
    if (own.length === 0 || inside.has(declaration!) || isInHead(declaration!)) continue;
    if (!isPassable(selection, declaration!, own)) return undefined;
    const isCopy = copyWillDo(selection, declaration!, uses, own, { last, block, all });
    inputs.push({ variable: declaration!.cursor, uses: own, isCopy });
  }

  const locals = statements.flatMap((node) => (node.kind === K.DeclStmt ? node.subtree : []));
  const later = new Set(selection.wordsIn(source.tokens.next(last), block.last));
  const isUsedLater = (node: Node): boolean =>
    node.cursor.isDeclaration &&
    node.ancestors.find(({ kind }) => kind === K.CompoundStmt) === block &&
    (usesOf.get(node)?.some((use) => !inside.has(use)) === true ||
      (later.has(node.cursor.spelling) && selection.hasDirectiveIn(last, block.last)));
  const outputs = locals.filter(isUsedLater);
  const endsBlock = source.tokens.next(last) === block.last;
  const dying = locals.filter((node) => node.kind === K.Variable && node.parent!.parent === block);
  const livesOn = (node: Node): boolean => {
    const uses = usesOf.get(node) ?? [];
    if (isAddressed(node, uses)) return true;
    if (outputs.includes(node) || isInert(node.cursor)) return false;
    return !isQuietlyDestroyed(node.cursor.type!) || uses.some((use) => mayLeavePointer(use, outputs));
  };
  if (!endsBlock && dying.some(livesOn)) return undefined;
  if (outputs.length > Number(!returns) || !outputs.every(({ cursor }) => isReturnable(selection, cursor)))
    return undefined;
  const hasValue = (node: Node): boolean =>
    node.last > node.nameToken ||
    !isInert(node.cursor) ||
    usesOf.get(node)?.some((use) => inside.has(use)) === true;
  if (!outputs.every(hasValue)) return undefined;
  return { owner, first, last, nodes, inputs, output: outputs[0]?.cursor, returns };
}

function statementsOf(selection: Selection, block: Node): Node[] | undefined {
  const { source, first, last } = selection;
  // The first statement after a label is its child.
  const unlabelled = (node: Node): Node =>
    node.first < first &&
    (node.kind === K.CaseStmt || node.kind === K.DefaultStmt || node.kind === K.LabelStmt)
      ? unlabelled(node.children.at(-1)!)
      : node;
  const statements = block.children
    .map(unlabelled)
    .filter((node) => node.statementSpan[1] >= first && node.statementSpan[0] <= last);
  const [start, end] = [statements[0]?.statementSpan[0], statements.at(-1)?.statementSpan[1]];
  const isWhole =
    start === first && (end === last || (end === source.tokens.next(last) && source.word(end) === ";"));
  const isWorthwhile = statements.some(({ kind }) => kind !== K.NullStmt);
  return isWhole && isWorthwhile && source.word(block.first) === "{" ? statements : undefined;
}

function isReferring({ kind }: Node): boolean {
  return kind === K.DeclRefExpr || kind === K.VariableRef || kind === K.TypeRef || kind === K.NamespaceRef;
}

/** Whether control can leave or enter the statements here. */
function escapes(node: Node, inside: Set<Node>, returns: boolean): boolean {
  const isWithin = (...kinds: number[]): boolean =>
    node.ancestors.some((up) => inside.has(up) && kinds.includes(up.kind));
  switch (node.kind) {
    case K.ReturnStmt:
      return !returns && !isWithin(K.LambdaExpr, K.Method);
    case K.BreakStmt:
      return !isWithin(...LOOPS, K.SwitchStmt);
    case K.ContinueStmt:
      return !isWithin(...LOOPS);
    case K.CaseStmt:
    case K.DefaultStmt:
      return !isWithin(K.SwitchStmt);
    default:
      // An attribute such as `[[fallthrough]]` makes a statement that libclang does not expose.
      return JUMPS.includes(node.kind) || (node.kind === K.FirstStatement && !isWithin(K.SwitchStmt));
  }
}

function isPassable(selection: Selection, { kind, cursor, first, nameToken }: Node, uses: Node[]): boolean {
  if (kind !== K.Variable && kind !== K.Parameter) return false;
  const words = selection.wordsIn(first, nameToken);
  if (words.includes("register") || words.includes("...") || /\bva_list\b/.test(cursor.type?.spelling ?? ""))
    return false;
  // A parameter is no constant expression.
  const isConstant =
    selection.isCpp &&
    kind === K.Variable &&
    cursor.type?.canonical.isConst &&
    cursor.evaluate() !== undefined;
  const needsConstant = (use: Node): boolean =>
    /^(?:<|\[|case)$/.test(selection.source.wordBefore(use.first)) ||
    /^[>}]$/.test(selection.source.wordAfter(use.last)) ||
    use.ancestors.some(
      (up) =>
        up.kind === K.InitListExpr ||
        (up.cursor.isDeclaration &&
          up.kind !== K.Variable &&
          !isFunction(up) &&
          up.first >= selection.first) ||
        (up.kind === K.Variable && (isArray(up.cursor.type) || up.cursor.evaluate() !== undefined)),
    );
  // A local is moved into the result, but a reference to it would be copied.
  const isReturned = ({ wrapped }: Node): boolean => wrapped.parent?.kind === K.ReturnStmt;
  if (selection.isCpp && uses.some(isReturned) && !canCopy(cursor.type!, false)) return false;
  return !(isConstant && uses.some(needsConstant));
}

function copyWillDo(
  selection: Selection,
  declaration: Node,
  uses: Node[],
  own: Node[],
  { last, block, all }: { last: number; block: Node; all: Node[] },
): boolean {
  const { cursor, kind } = declaration;
  const isArrayParameter = kind === K.Parameter && isArray(cursor.type);
  if (!(isScalar(cursor.type) || isArrayParameter) || /\bvolatile\b/.test(cursor.type!.canonical.spelling))
    return false;
  if (cursor.type!.canonical.isConst) return true;
  // A pointer to it could change it meanwhile.
  if (isAddressed(declaration, uses) || (kind === K.Variable && !isAutomatic(cursor))) return false;
  if (own.every((use) => isOnlyRead(selection, use) || (isArrayParameter && use.parent!.isImplicit)))
    return true;
  const isRepeated =
    block.ancestors.some((up) => LOOPS.includes(up.kind)) || all.some((one) => JUMPS.includes(one.kind));
  const hasValue = kind === K.Parameter || declaration.last > declaration.nameToken;
  const isDead = uses.every((use) => use.first <= last) && !selection.hasDirectiveIn(last, all[0]!.last);
  return hasValue && isDead && !isRepeated && own.some((use) => isOnlyRead(selection, use));
}

function isAddressed({ cursor, kind }: Node, uses: Node[]): boolean {
  if (kind === K.Variable && isArray(cursor.type)) return true;
  return uses.some((use) => {
    const user = use.ancestors.find((up) => up.kind !== K.ParenExpr && up.kind !== K.MemberRefExpr);
    const isBound = user?.kind === K.Variable && isReference(user.cursor.type);
    return (
      isBound || use.kind === K.VariableRef || (user?.kind === K.UnaryOperator && /^&?$/.test(user.operator))
    );
  });
}

/** Whether a pointer or a view into an object may outlast the statements, as after `name = text.c_str()`. */
function mayLeavePointer(use: Node, outputs: Node[]): boolean {
  return use.ancestors.some((up) => {
    const { type, spelling } = up.cursor;
    const isStore =
      outputs.includes(up) ||
      (up.kind === K.BinaryOperator && up.operator === "=") ||
      (up.kind === K.CallExpr && spelling === "operator=");
    const { kind, spelling: name } = type?.canonical ?? {};
    return (
      isStore &&
      (kind === TypeKind.Pointer ||
        (kind === TypeKind.Record && !/^std::(?:\w+::)?basic_string</.test(name!)))
    );
  });
}

/** Nothing happens when its lifetime ends. */
function isInert({ type }: Cursor): boolean {
  return type !== undefined && (isScalar(type) || isReference(type) || isPlainData(type));
}

function isReturnable(selection: Selection, variable: Cursor): boolean {
  const { type } = variable;
  if (variable.kind !== K.Variable || !type || !isAutomatic(variable) || isReference(type) || isArray(type))
    return false;
  if (selection.isCpp && type.canonical.isConst && variable.evaluate() !== undefined) return false;
  return !selection.isCpp || canCopy(type, true);
}
