import type { Refactoring } from "../../base/action.js";
import { CursorKind } from "../clang/kinds.js";
import { isFunction, type Node } from "./node.js";
import type { Selection } from "./selection.js";
import { isDependent, TypeSpeller } from "./type-speller.js";

const AROUND_TYPE = /^(?:const|volatile|\*|&&?)$/;
const NAME = "\0";

/** Writes out the type that `auto` or `decltype` stands for in a variable or a function's result. */
export function expandAuto(selection: Selection): Refactoring | undefined {
  const { source, first } = selection;
  const { tokens } = source;
  const word = source.word(first);
  if (!/^(?:auto|__auto_type|decltype)$/.test(word) || selection.last !== first) return undefined;
  // Before C23, `auto` is a storage class.
  if (word === "auto" && !selection.isCpp && !/2/.test(selection.standard)) return undefined;
  const node = selection.nodes.find(({ kind }) => kind === CursorKind.Variable || isFunction({ kind }));
  if (!node || node.cursor.isInvalid || selection.isInMacroCall(first)) return undefined;

  let [start, end] = [first, source.callEnd(first) ?? first];
  while (/^(?:const|volatile)$/.test(source.wordBefore(start))) start = tokens.previous(start);
  while (AROUND_TYPE.test(source.wordAfter(end))) end = tokens.next(end);
  const name = tokens.next(end);
  const isVariable = node.kind === CursorKind.Variable;
  if (
    isVariable ? name !== node.nameToken || hasSiblings(selection, node) : !isDeduced(selection, node, name)
  )
    return undefined;

  const type = isVariable ? node.cursor.type : node.cursor.resultType;
  if (!type || isDependent(type)) return undefined;
  // `constexpr`, or a `const` before another specifier, makes it constant already.
  const isBare =
    selection.wordsIn(node.first, start - 1).some((one) => /^const(?:expr)?$/.test(one)) && isVariable;
  const scope = isVariable ? node.cursor.parent : node.cursor.lexicalParent;
  const declared = new TypeSpeller(selection, scope?.isDeclaration ? scope : undefined).declare(
    type,
    NAME,
    isBare,
  );
  const [before, after] = declared?.split(NAME) ?? [];
  if (before === undefined || (after && !isVariable)) return undefined;
  const written = before + source.word(name) + after;
  return {
    title: `Replace '${word}' with '${(before + after).trim()}'`,
    kind: "refactor.rewrite",
    edits: [selection.replace(start, name, written)],
  };
}

function hasSiblings({ source }: Selection, variable: Node): boolean {
  return source.wordAfter(variable.last) === "," || source.wordAfter(variable.nameToken) === "[";
}

/** Another declaration would keep its `auto`, and then be of another function. */
function isDeduced(selection: Selection, node: Node, name: number): boolean {
  const body = node.children.at(-1);
  return (
    name === node.nameToken &&
    node.kind !== CursorKind.FunctionTemplate &&
    body?.kind === CursorKind.CompoundStmt &&
    node.cursor.canonical.location === node.cursor.location &&
    !selection.wordsIn(name, body.first).includes("->") &&
    // The result may be of a class that the body declares.
    !node.cursor.resultType?.canonical.innermost.declaration?.usr.includes(node.cursor.usr.slice(2))
  );
}
