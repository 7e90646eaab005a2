import type { NodeSummary } from "../../base/node-summary.js";
import { kindOf, plainName } from "../ast/entities.js";
import type { Cursor } from "../clang/cursor.js";
import { kindName } from "../clang/inspection.js";
import { CursorKind } from "../clang/kinds.js";
import { isConstruction, isName } from "./kinds.js";
import { pointOf } from "./points.js";
import type { Extent, Node, Tree } from "./tree.js";

const MAX_TEXT = 200;

/** Clang's AST class names, where dropping `Decl` from libclang's kind name does not give them. */
const CLASSES: Record<string, string | undefined> = {
  ParmDecl: "ParmVar",
  ConversionFunction: "CXXConversion",
  TemplateTypeParameter: "TemplateTypeParm",
  NonTypeTemplateParameter: "NonTypeTemplateParm",
  TemplateTemplateParameter: "TemplateTemplateParm",
  UsingDeclaration: "Using",
  CXXAccessSpecifier: "AccessSpec",
  MemberRefExpr: "MemberExpr",
  "C++ base class specifier": "CXXBaseSpecifier",
};

export function summarize(tree: Tree, { cursor, declaration }: Node): NodeSummary {
  const extent = tree.extentOf(cursor) ?? tree.extentOf(declaration)!;
  const isStatement = !cursor.isDeclaration;
  const start = (isStatement ? undefined : tree.placeOf(cursor)) ?? extent;
  const last = { file: extent.file, offset: lastTokenOf(extent) };
  return {
    declaration: {
      kind: classOf(tree, declaration),
      name: plainName(declaration.spelling, kindOf(declaration)),
    },
    statement: isStatement ? { kind: classOf(tree, cursor), text: codeOf(tree, cursor, extent) } : null,
    start: pointOf(start),
    last: pointOf(last.file === start.file && last.offset >= start.offset ? last : start),
  };
}

function classOf(tree: Tree, cursor: Cursor): string {
  const { kind } = cursor;
  if (kind >= CursorKind.Struct && kind <= CursorKind.Class) {
    const isSpecialization = cursor.template?.kind === CursorKind.ClassTemplate;
    return isSpecialization ? "ClassTemplateSpecialization" : tree.isCpp ? "CXXRecord" : "Record";
  }
  if (kind === CursorKind.UnexposedDecl) {
    const entity = tree.entities.of(cursor);
    if (cursor.spelling.startsWith("[")) return "Decomposition";
    if (entity?.local) return "Binding";
    if (entity && /^[\p{L}_]/u.test(entity.name)) return "VarTemplate";
  }
  if (isConstruction(cursor)) return "CXXConstructExpr";
  const name = kindName(cursor);
  return CLASSES[name] ?? name.replace(/Decl$/, "");
}

function lastTokenOf({ file, end }: Extent): number {
  const { tokens } = file.source;
  const token = tokens.indexFrom(end - 1);
  // No node ends in a shift operator, so this `>>` closes two template argument lists.
  return tokens.spelling(token) === ">>" ? end - 1 : tokens.start(token);
}

/** The node's code on one line, or its name if that is not spelled there, as for an operator or in a macro's body. */
function codeOf(tree: Tree, cursor: Cursor, { file, offset, end }: Extent): string {
  const { source } = file;
  const first = source.tokens.indexFrom(offset);
  const last = source.tokens.indexFrom(end - 1);
  const written = source.code(first, Math.min(last, first + MAX_TEXT)).replace(/\p{Cc}+/gu, " ");
  const name = isName(cursor) ? tree.entitiesOf(cursor)[0]?.name : undefined;
  const isWritten = written !== "operator" && wordsOf(written).includes(wordsOf(name ?? "")[0] ?? "");
  if (name && !isWritten) return name;
  const characters = [...written];
  return characters.length > MAX_TEXT ? `${characters.slice(0, MAX_TEXT).join("")}…` : written;
}

function wordsOf(code: string): string[] {
  return code.match(/[\p{L}\p{N}_$]+/gu) ?? [];
}
