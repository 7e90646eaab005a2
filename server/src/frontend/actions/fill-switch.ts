import type { Refactoring } from "../../base/action.js";
import { uniqueBy } from "../../base/collections.js";
import { editIn, endWithComments, withCommentsAbove } from "../../syntax/code-style.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind, TypeKind } from "../clang/kinds.js";
import type { Node } from "./node.js";
import type { Selection } from "./selection.js";
import { TypeSpeller } from "./type-speller.js";

/** Adds a `case` for each enumerator that a `switch` lacks. The program does what it did before. */
export function fillSwitch(selection: Selection): Refactoring | undefined {
  const { source } = selection;
  const { tokens } = source;
  const node = selection.nodes.find(({ kind }) => kind === CursorKind.SwitchStmt);
  const [condition, body] = node?.children.slice(-2) ?? [];
  if (!node || !condition || body?.kind !== CursorKind.CompoundStmt) return undefined;
  const isInHead =
    selection.first <= body.first ||
    selection.nodes[0] === body ||
    /^(?:case|default)$/.test(source.word(selection.first));
  const isWritten = source.word(node.first) === "switch" && source.closing(body.first) === body.last;
  const enumeration = isInHead && isWritten && !selection.hasErrorsIn(node) && enumOf(condition);
  if (!enumeration) return undefined;

  const labels = labelsIn(body);
  const cases = labels.filter(({ kind }) => kind === CursorKind.CaseStmt);
  const covered = cases.map(({ children }) =>
    children.length > 2 ? undefined : children[0]?.cursor.evaluate(),
  );
  if (covered.includes(undefined)) return undefined;
  // An inactive branch may have the others.
  const spelled = selection.wordsIn(body.first, body.last);
  const isInactiveCase = (name: string): boolean =>
    selection.hasDirectiveIn(body.first, body.last) && spelled.includes(name);
  const enumerators = enumeration.children.filter(({ kind }) => kind === CursorKind.EnumConstant);
  const speller = new TypeSpeller(
    selection,
    node.ancestors.find(({ cursor }) => cursor.isDeclaration)?.cursor,
  );
  const names = uniqueBy(enumerators, ({ enumValue }) => enumValue)
    .filter(({ enumValue, spelling }) => !covered.includes(enumValue) && !isInactiveCase(spelling))
    .map((enumerator) => speller.nameOf(enumerator));
  if (names.length === 0 || names.includes(undefined)) return undefined;

  const outer = selection.indentOf(body.first);
  const example = labels.find(({ first }) => selection.startsLine(first));
  const indent = example ? selection.indentOf(example.first) : outer + labelIndent(selection);
  const lines = names.map((name) => `case ${name}:`);
  const fallback = labels.find(({ kind }) => kind === CursorKind.DefaultStmt);
  if (fallback && source.word(fallback.first) !== "default") return undefined;
  const action = { title: `Add the missing case${names.length > 1 ? "s" : ""}`, kind: "quickfix" } as const;
  if (fallback) {
    const gap = selection.startsLine(fallback.first) ? `\n${indent}` : " ";
    const start = tokens.start(withCommentsAbove(source, fallback.first));
    return { ...action, edits: [selection.insert(start, lines.join(gap) + gap)] };
  }
  const inner = indent + selection.style.indent;
  const lead = fallsOut(selection, body) ? `\n${inner}break;` : "";
  const text = `${lead}${lines.map((line) => `\n${indent}${line}`).join("")}\n${inner}break;\n${outer}`;
  const start = endWithComments(source, body.last - 1);
  return { ...action, edits: [editIn(selection.file, start, tokens.start(body.last), text)] };
}

/** C converts the value to an integer first. */
function enumOf(condition: Node): Cursor | undefined {
  const type = condition.cursor.type?.canonical;
  if (type?.kind === TypeKind.Enum) return type.declaration?.definition;
  return condition.isImplicit || condition.kind === CursorKind.ParenExpr
    ? enumOf(condition.children[0]!)
    : undefined;
}

function labelsIn(node: Node): Node[] {
  return node.children.flatMap((child) => {
    if (child.kind === CursorKind.SwitchStmt || child.cursor.isExpression) return [];
    const isLabel = child.kind === CursorKind.CaseStmt || child.kind === CursorKind.DefaultStmt;
    return [...(isLabel ? [child] : []), ...labelsIn(child)];
  });
}

/** Whether the last case may run into the new ones, which compilers warn of. */
function fallsOut(selection: Selection, body: Node): boolean {
  const leaves: number[] = [
    CursorKind.BreakStmt,
    CursorKind.ReturnStmt,
    CursorKind.ContinueStmt,
    CursorKind.GotoStmt,
  ];
  const holders: number[] = [CursorKind.CaseStmt, CursorKind.CompoundStmt];
  let last = body.children.at(-1);
  while (last && holders.includes(last.kind) && last.children.length > 0) last = last.children.at(-1);
  return last !== undefined && !leaves.includes(last.kind) && selection.source.word(last.first) !== "throw";
}

/** How far another `switch` of the file indents its labels. */
function labelIndent({ source, style }: Selection): string {
  return /^([ \t]*)(?:switch\b.*|\{)\r?\n\1([ \t]*)case\b/m.exec(source.bytes)?.[2] ?? style.indent;
}
