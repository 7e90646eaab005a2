import type { Refactoring } from "../../base/action.js";
import { CursorKind } from "../clang/kinds.js";
import { draftDefinition, functionAt } from "./definition-draft.js";
import type { Selection } from "./selection.js";

/** Drafts an empty definition of a function that is only declared. */
export function defineFunction(selection: Selection): Refactoring | undefined {
  const { source } = selection;
  const found = selection.file.isSystem ? undefined : functionAt(selection);
  if (!found || found.node.cursor.definition) return undefined;
  const { node, head } = found;
  // A pure virtual destructor needs a body too.
  const end = source.code(head.last + 1, source.tokens.next(source.tokens.next(head.last)));
  const isOpen =
    source.wordAfter(head.last) === ";" || (node.kind === CursorKind.Destructor && /^= ?0$/.test(end));
  const definition = isOpen ? draftDefinition(selection, node, head) : undefined;
  return (
    definition && {
      title: `Define '${node.cursor.spelling}'`,
      kind: "refactor.rewrite",
      edits: [],
      definition,
    }
  );
}
