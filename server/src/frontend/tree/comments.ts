import { qualifiedName, type EntityKind } from "../../base/entity.js";
import { findCommentSpan } from "../../syntax/comments/attach.js";
import type { Span } from "../../syntax/comments/layout.js";
import { listComments } from "../../syntax/comments/list.js";
import { isDocComment } from "../../syntax/comments/rank.js";
import type { UnitFile } from "../ast/unit-files.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind } from "../clang/kinds.js";
import { textOf } from "./points.js";
import type { Extent, Tree } from "./tree.js";

export interface TreeComment {
  extent: Extent;
  kind: "doc" | "plain";
  /** As written, but with every line ending in `\n`. */
  text: string;
  declaration: Cursor | undefined;
}

/** Every comment of a file, in order. */
export function commentsIn(tree: Tree, file: UnitFile): TreeComment[] {
  const attached = new Map<number, Span & { declaration: Cursor }>();
  for (const declaration of declarationsIn(tree, file)) {
    const span = spanOn(tree, declaration);
    const earlier = span && attached.get(span.first);
    // In `typedef struct { … } name;` the comment is about the name.
    if (span && !(earlier && describeDeclaration(tree, earlier.declaration)?.name))
      attached.set(span.first, { ...span, declaration });
  }
  return listComments(file.source.tokens, attached).map((span) =>
    toComment(file, span, attached.get(span.first)?.declaration),
  );
}

/** The first doc comment on any of an entity's `declarations`, or else the first plain one. */
export function bestComment(tree: Tree, declarations: Cursor[]): TreeComment | undefined {
  const comments = declarations.flatMap((declaration) => {
    const span = spanOn(tree, declaration);
    return span ? toComment(tree.placeOf(declaration)!.file, span, declaration) : [];
  });
  return comments.find(({ kind }) => kind === "doc") ?? comments[0];
}

export function describeDeclaration(
  tree: Tree,
  declaration: Cursor,
): { kind: EntityKind; name: string; qualifiedName: string; local: boolean } | undefined {
  if (declaration.kind === CursorKind.MacroDefinition) {
    const name = declaration.spelling;
    return { kind: "macro", name, qualifiedName: name, local: false };
  }
  const entity = declaration.isDeclaration ? tree.entities.of(declaration) : undefined;
  if (!entity) return undefined;
  const { kind, name, local } = entity;
  const scope = local || !name ? "" : tree.entities.scopeName(declaration.parent);
  return { kind, name, qualifiedName: qualifiedName({ scope, name }), local };
}

function* declarationsIn(tree: Tree, file: UnitFile): Generator<Cursor, undefined> {
  const isHere = (cursor: Cursor): boolean => tree.placeOf(cursor)?.file === file;
  for (const root of tree.rootsReaching(file))
    for (const { cursor } of tree.walk(root)) if (cursor.isDeclaration && isHere(cursor)) yield cursor;
  yield* tree.directives.filter((cursor) => cursor.kind === CursorKind.MacroDefinition && isHere(cursor));
}

function spanOn(tree: Tree, declaration: Cursor): Span | undefined {
  const described = describeDeclaration(tree, declaration);
  const [name, extent] = [tree.placeOf(declaration), tree.extentOf(declaration)];
  if (!described || !name || extent?.file !== name.file) return undefined;
  const { kind, local } = described;
  const site = { kind, local, start: extent.offset, name: name.offset, end: extent.end };
  return findCommentSpan(name.file.source.tokens, site);
}

function toComment(file: UnitFile, { first, last }: Span, declaration: Cursor | undefined): TreeComment {
  const { tokens } = file.source;
  const extent = { file, offset: tokens.start(first), end: tokens.end(last) };
  const text = textOf(extent).replace(/\r\n?/g, "\n");
  return { extent, kind: isDocComment(text) ? "doc" : "plain", text, declaration };
}
