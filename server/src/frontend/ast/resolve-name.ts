import { isFunction, isType } from "../../base/entity.js";
import type { Position } from "../../base/position.js";
import { isKeyword } from "../../syntax/keywords.js";
import { TokenKind } from "../../syntax/lexer.js";
import { definesNestedFunction } from "../../syntax/nested-functions.js";
import type { Cursor } from "../clang/cursor.js";
import { SymbolRole } from "../clang/indexing.js";
import { CursorKind } from "../clang/kinds.js";
import { isInMacro } from "../clang/parse.js";
import { recordMacroUses } from "./directives.js";
import type { AstEntity } from "./entities.js";
import { nameAt, type FactsBuilder, type Name } from "./facts-builder.js";
import { recordForwardedCalls } from "./forwarding.js";
import { AT_FILE_SCOPE, type UnitScan } from "./unit-scan.js";
import { UseRecorder } from "./uses.js";

const REFERENCES: number[] = [CursorKind.DeclRefExpr, CursorKind.MemberRefExpr, CursorKind.MemberRef];
/** These lead somewhere although they are no names. */
const LINKING_KEYWORDS =
  /^(?:auto|override|final|delete|new|operator|return|co_\w+|this|for|true|false|nullptr)$/;
/** After one of these, a name is a use. */
const BEFORE_USE = /^(?:\.|->|[(=!+/?-]|return)$/;
const MAX_REDECLARATION_PROBES = 50;

/**
 * Records what the one name at a position means, by asking the AST there, which takes no scan of the unit.
 * Returns its token, or -1 if nothing is named there. Undefined if only the file's whole facts can tell.
 */
export function resolveName(scan: UnitScan, builder: FactsBuilder, position: Position): number | undefined {
  const { file } = builder;
  const { source } = file;
  const { tokens } = source;
  const { isCpp } = scan.origin;
  const offset = source.lines.offset(position);
  const right = tokens.indexFrom(offset);
  const touched = [right, right - 1].filter(
    (one) => one >= 0 && one < tokens.count && tokens.start(one) <= offset && offset <= tokens.end(one),
  );
  const code = touched.filter((one) => tokens.kind(one) !== TokenKind.Comment);
  if (code.length === 0) return -1;
  const token = code.find((one) => source.isIdentifier(one));
  // In C++, an operator or a literal may be a call.
  const mayCall = (one: number): boolean =>
    isCpp &&
    one !== token &&
    (token === undefined || (one > token && !/^[();,.:]|^->/.test(source.word(one))));
  const isSkipped = scan.files.inactiveSpans(file).some(([start, end]) => start <= offset && offset <= end);
  if (isSkipped || source.brackets.directiveAt(code[0]!) || code.some(mayCall)) return undefined;
  if (token === undefined) return -1;

  const word = source.word(token);
  const node = file.cursorAt(token);
  if (node?.kind === CursorKind.MacroExpansion && node.spelling === word) {
    const macro = scan.macros.usedBy(node);
    if (!macro) return undefined;
    scan.of(file).macros.set(tokens.start(token), macro);
    recordMacroUses(scan, builder);
    return token;
  }
  if (isKeyword(word, isCpp)) return isCpp && LINKING_KEYWORDS.test(word) ? undefined : -1;
  if (!isCpp && source.tokensSpelling(word).some((other) => definesNestedFunction(source, other)))
    return undefined;
  const entity = node && plainMeaningOf(scan, nameAt(file, token), node);
  if (!entity) return undefined;
  const recorder = new UseRecorder(scan, builder);
  if (node.isDeclaration) recorder.declare(entity, node);
  else {
    const roles = isFunction(entity.kind) ? SymbolRole.Call : 0;
    const use = {
      file,
      offset: tokens.start(token),
      entity,
      roles,
      holder: AT_FILE_SCOPE,
      isExpression: node.isExpression,
      cursors: [node],
    };
    scan.of(file).uses.push(use);
    builder.add(nameAt(file, token), { entity: entity.id, kind: entity.kind, roles: 0 });
    if (isCpp) recordForwardedCalls(scan, builder);
  }
  return entity.local || recordRedeclarations(scan, builder, entity, token) ? token : undefined;
}

/** The entity that a token names, unless it may mean more than one, as a constructor call or a dependent name does. */
function plainMeaningOf(scan: UnitScan, { file, first: token }: Name, node: Cursor): AstEntity | undefined {
  const { source } = file;
  const { isCpp } = scan.origin;
  const [before, after] = [source.wordBefore(token), source.wordAfter(token)];
  const namesType = node.kind === CursorKind.TypeRef || node.kind === CursorKind.NamespaceRef;
  if (!node.isDeclaration && !namesType && !REFERENCES.includes(node.kind)) return undefined;
  const entity = scan.entities.of(node.isDeclaration ? node : node.referenced);
  const place = scan.files.placeOf(node.location);
  if (
    entity?.name !== source.word(token) ||
    place?.file !== file ||
    place.offset !== source.tokens.start(token)
  )
    return undefined;
  if (entity.kind === "template-parameter" || entity.kind === "constructor" || entity.kind === "destructor")
    return undefined;
  // A macro may use a whole argument in several ways, or paste it.
  const isArgument = isInMacro(node.location) && /^[(,]$/.test(before) && /^[),]$/.test(after);
  if (isArgument && (node.isDeclaration || !entity.local)) return undefined;
  if (!isCpp || entity.local) return entity;
  // The name of a specialisation is also that of its template.
  if (entity.cursor.template || /^[<]$/.test(after))
    return isFunction(entity.kind) && !node.isDeclaration && !entity.cursor.template
      ? inPlainCode(scan, node, entity)
      : undefined;
  if (!namesType) return node.isDeclaration ? entity : inPlainCode(scan, node, entity);
  if (/^[({]$/.test(after) || /^(?:new|~)$/.test(before)) return undefined;
  const qualifier =
    before === "::" ? file.cursorAt(source.tokens.previous(source.tokens.previous(token))) : undefined;
  return !qualifier || qualifier.kind === CursorKind.NamespaceRef ? entity : undefined;
}

/** Inside a template the AST may answer from any one instantiation. */
function inPlainCode(scan: UnitScan, node: Cursor, entity: AstEntity): AstEntity | undefined {
  return node.isExpression && !scan.holderOf(node.parent).instantiated ? entity : undefined;
}

/** The AST leads only to an entity's first declaration and its definition, so the file's others are found by their spelling. */
function recordRedeclarations(
  scan: UnitScan,
  builder: FactsBuilder,
  entity: AstEntity,
  asked: number,
): boolean {
  if (!isFunction(entity.kind) && !isType(entity.kind) && entity.kind !== "variable") return true;
  const { file } = builder;
  const { bytes, tokens } = file.source;
  const known = [entity.cursor, entity.cursor.definition].map((cursor) => cursor?.location);
  let probes = 0;
  for (let at = bytes.indexOf(entity.name); at >= 0; at = bytes.indexOf(entity.name, at + 1)) {
    const token = tokens.indexFrom(at);
    const [before, after] = [file.source.wordBefore(token), file.source.wordAfter(token)];
    const mayDeclare = isType(entity.kind)
      ? /^[;{:]$/.test(after)
      : !BEFORE_USE.test(before) && !/^[;{}),]$/.test(before);
    if (token === asked || !mayDeclare || file.source.word(token) !== entity.name) continue;
    if (++probes > MAX_REDECLARATION_PROBES) return false;
    const node = file.cursorAt(token);
    if (
      node?.isDeclaration &&
      !known.includes(node.location) &&
      scan.entities.of(node)?.id === entity.id &&
      scan.files.placeOf(node.location)?.offset === at
    )
      new UseRecorder(scan, builder).declare(entity, node);
  }
  return true;
}
