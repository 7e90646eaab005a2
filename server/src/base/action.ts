import type { TextEdit } from "./diagnostic.js";
import type { EntityId } from "./entity.js";
import type { Position } from "./position.js";

export interface FileEdit extends TextEdit {
  path: string;
}

/** A refactoring or a fix. */
export interface Action {
  title: string;
  kind:
    "quickfix" | "refactor.extract" | "refactor.inline" | "refactor.rewrite" | "source.removeUnusedImports";
  edits: FileEdit[];
}

/** An action as far as one file's AST can work it out. */
export interface Refactoring extends Action {
  /** The index decides where this goes, and whether it is needed. */
  definition?: DefinitionDraft;
}

/** A function's definition that has yet to be given a place. Its text starts in the first column. */
export interface DefinitionDraft {
  entity: EntityId;
  name: Position;
  /** The functions that are declared around it, nearest first. */
  neighbours: { entity: EntityId; isBefore: boolean }[];
  /** Those around the declaration, outermost first. */
  namespaces: string[];
  /** At index n, the head for a place where the first n of `namespaces` are open. */
  heads: FunctionHead[];
  /** From the initialisers or the brace on. Undefined for a new, empty one. */
  body?: string;
  isMember: boolean;
  /** Every user must see it, as for a template, so it stays in the file of its declaration. */
  mustStay: boolean;
  /** No other file can define it. */
  isPrivate: boolean;
  /** In a header, it would need `inline`. */
  needsInline: boolean;
  /** Where it goes in the file of its declaration, if no neighbour shows a better place. */
  ownPlace: Position;
}

export interface FunctionHead {
  /** The `template <…>` lines. */
  templates: string;
  /** The specifiers and the result type. */
  lead: string;
  /** From the qualified name on. */
  declarator: string;
}
