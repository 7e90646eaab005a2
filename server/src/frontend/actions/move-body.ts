import type { Refactoring } from "../../base/action.js";
import { editIn, reindent, textBetween } from "../../syntax/code-style.js";
import { CursorKind } from "../clang/kinds.js";
import { draftDefinition, functionAt } from "./definition-draft.js";
import { isClass } from "./node.js";
import type { Selection } from "./selection.js";

/** Leaves the declaration of a method in its class, or of an inline function in its header, and drafts the rest. */
export function moveBody(selection: Selection): Refactoring | undefined {
  const { source, file } = selection;
  const { tokens } = source;
  const found = selection.isCpp && !file.isSystem ? functionAt(selection) : undefined;
  if (!found?.node.cursor.isDefinition) return undefined;
  const { node, head } = found;
  const hasBody = /^(?:[{:]|try)$/.test(source.wordAfter(head.last)) && source.word(node.last) === "}";
  const definition =
    hasBody && node.parent?.kind !== CursorKind.Friend && draftDefinition(selection, node, head);
  if (!definition || (definition.mustStay && !isClass(node.parent))) return undefined;
  // The class itself may need the value or the type of these, before its end.
  if (/\b(?:constexpr|consteval|auto)\b/.test(definition.heads[0]!.lead)) return undefined;
  const root = node.ancestors.at(-1) ?? node;
  const setsMacros = /^[ \t]*#[ \t]*(?:undef|define)\b/m.test(selection.textOf(node.first, root.last));
  if (setsMacros || usesUndefinedMacro(selection, node.first, node.last)) return undefined;

  const body = textBetween(source, tokens.end(head.last), tokens.end(node.last));
  definition.body = reindent(body, selection.indentOf(node.first), "").replace(/^\s*(?=\{)/, "");
  const end = source.wordAfter(node.last) === ";" ? tokens.next(node.last) : node.last;
  const edits = [editIn(file, tokens.end(head.last), tokens.end(end), ";")];
  for (let token = node.first; token < head.name; token++) {
    const isMacro = /\binline\b/i.test(source.word(token).replaceAll("_", " ")) && selection.macroAt(token);
    if (isMacro) return undefined;
    if (source.word(token) === "inline")
      edits.unshift(editIn(file, tokens.start(token), tokens.start(token + 1), ""));
  }
  return { title: `Move the body of '${node.cursor.spelling}'`, kind: "refactor.rewrite", edits, definition };
}

/** A header may undefine its own macros at its end. */
function usesUndefinedMacro(selection: Selection, first: number, last: number): boolean {
  return selection.wordsIn(first, last).some((word) => selection.source.undefsBefore(word, Infinity) > 0);
}
