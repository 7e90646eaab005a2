import { decodeBytes } from "../../base/encoding.js";
import {
  isFunction,
  isRecord,
  isType,
  type Declaration,
  type EntityId,
  type EntityKind,
} from "../../base/entity.js";
import { findComment } from "../../syntax/comments/attach.js";
import { writtenInitializer } from "../../syntax/initializer.js";
import type { Cursor } from "../clang/cursor.js";
import { CursorKind, TypeKind } from "../clang/kinds.js";
import { isInMacro } from "../clang/parse.js";
import type { Type } from "../clang/type.js";
import type { AstEntity } from "./entities.js";
import { nameAt, type Name } from "./facts-builder.js";
import { adoptedBy } from "./objective-c.js";
import { baseSpecifiersOf, isExplicitInstantiation } from "./templates.js";
import type { Span } from "./unit-files.js";
import type { UnitScan } from "./unit-scan.js";

const LONGEST_SIGNATURE = 2000;

/** All that hover says about one declaration. `cursor` is that declaration, and `name` where it is shown. */
export function describe(
  scan: UnitScan,
  entity: AstEntity,
  cursor: Cursor,
  name: Name,
  isDefinition: boolean,
): Declaration {
  const { source } = name.file;
  const { id, kind } = entity;
  const extent = extentOf(scan, cursor, name);
  const parent = kind === "label" ? undefined : cursor.parent;
  const scope = scan.entities.scopeName(parent);
  // Reserved names in system headers are rarely hovered, but public classes inherit from some.
  const isLibrarysOwn =
    name.file.isSystem &&
    !scan.origin.libraryUses &&
    scan.origin.isCpp &&
    /^_[_A-Z]/.test(entity.name) &&
    !isRecord(kind);
  const declaration: Declaration = {
    id,
    name: entity.name,
    kind,
    scope,
    range: source.rangeOf(name.first, name.last),
    extent: source.lines.range(...extent),
    isDefinition,
    signature: signatureOf(entity, cursor, name, extent).slice(0, LONGEST_SIGNATURE),
    comment: isLibrarysOwn ? undefined : commentOn(name, kind, entity.local, extent),
    parent: scan.entities.of(namedAncestor(parent))?.id,
  };
  // In `int a, b, …` each extent starts at the type, and holds all earlier declarators.
  const head = source.bytes.slice(extent[0], source.tokens.start(name.first)).slice(0, LONGEST_SIGNATURE);
  if (/\b(?:auto|decltype|typeof)\b/.test(head)) {
    const type = (isFunction(kind) ? cursor.resultType : kind === "variable" ? cursor.type : undefined)
      ?.spelling;
    if (type && !/\bauto\b|<dependent/.test(type))
      declaration.deducedType = type.replace(/\(lambda at .*?:\d+:\d+\)/g, "(lambda)");
  }
  if (entity.numberedName)
    declaration.signature = declaration.signature.replace(entity.numberedName, entity.name);
  if (entity.local) declaration.local = true;
  else if (!isLibrarysOwn && cursor.isDeprecated) declaration.deprecated = true;
  if (entity.internal) declaration.internal = true;
  // An alias's USR names the file that declared it first, which differs between units.
  else if (/^c:(?:@|objc\()/.test(entity.usr)) declaration.usr = entity.usr;
  if (kind !== "label" && !isLibrarysOwn && !cursor.isInvalid)
    Object.assign(declaration, typeFacts(scan, kind, cursor, isDefinition));
  if ((kind === "method" || kind === "destructor") && !isLibrarysOwn && scan.origin.isCpp) {
    const dependent = idsOf(scan, scan.overrides.asWritten(cursor, entity, name.file));
    if (dependent) declaration.bases = [...new Set([...(declaration.bases ?? []), ...dependent])];
  }
  return declaration;
}

export function commentOn(
  name: Name,
  kind: EntityKind,
  local: boolean,
  [start, end]: Span,
): string | undefined {
  const { source } = name.file;
  const site = { kind, local, start, name: source.tokens.start(name.first), end };
  const comment = findComment(source.tokens, site);
  return comment && decodeBytes(comment);
}

/** The members of an anonymous union belong, for a user, to the record around it. */
function namedAncestor(parent: Cursor | undefined): Cursor | undefined {
  return parent?.isAnonymousRecord ? namedAncestor(parent.parent) : parent;
}

function extentOf(scan: UnitScan, cursor: Cursor, { file, first, last }: Name): Span {
  const { tokens } = file.source;
  const own: Span = [tokens.start(first), tokens.end(last)];
  const [start, end] = cursor.extent.map((location) => scan.files.placeOf(location));
  if (start?.file !== file || end?.file !== file || end.offset < own[0]) return own;
  // A name inside a `#define` lies outside the extent, which covers the macro's expansion site.
  return start.offset > own[1] ? own : [Math.min(start.offset, own[0]), Math.max(end.offset, own[1])];
}

function signatureOf(entity: AstEntity, cursor: Cursor, written: Name, extent: Span): string {
  const { kind, name } = entity;
  if (kind === "label") return `${name}:`;
  if (kind === "namespace") return `${cursor.isInlineNamespace ? "inline " : ""}namespace ${name}`;
  if (kind === "enumerator") return name + writtenInitializer(written.file.source, written.last, extent[1]);
  const hasInitializer = kind === "variable" || kind === "field";
  const template = isFunction(kind) || isRecord(kind) ? templateOf(entity, cursor) : undefined;
  // libclang prints either spelling, depending on when it met the macro.
  const code = (template ?? cursor)
    .print({ initializers: !hasInitializer, attributes: false })
    .replace(/\b_Bool\b/g, "bool");
  if (cursor.kind === CursorKind.UnexposedDecl && !code.includes(name))
    return `${bindingType(cursor.type) ?? "auto"} ${name}`;
  const signature = withoutDeducedNoexcept(code, written, extent)
    .replace(/ \{\s*\}$/, "")
    .replace(/ \{\s*\} ?/g, " {…} ");
  // Printed by the compiler, an initialiser would have its macros expanded.
  return hasInitializer
    ? signature + writtenInitializer(written.file.source, written.last, extent[1])
    : signature;
}

/** A binding to a pair or tuple has its type by way of `std::tuple_element`. */
function bindingType(type: Type | undefined): string | undefined {
  return (type?.spelling.includes("tuple_element") ? type.canonical : type)?.spelling;
}

/** Clang prints the implicit `noexcept` of a destructor or defaulted function only in units that have evaluated it. */
function withoutDeducedNoexcept(code: string, { file }: Name, extent: Span): string {
  const mayBeDeduced = code.endsWith("= default") || /(?:^|[ :])~\w/.test(code);
  if (!mayBeDeduced || /noexcept|throw/i.test(file.source.bytes.slice(...extent).split("{", 1)[0]!))
    return code;
  return code.replace(/ (?:noexcept(?:\(false\))?|throw\(\))(?!\()/, "");
}

/** The indexing API gives the class or function inside a template, which would print without `template <…>`. */
function templateOf({ usr }: AstEntity, cursor: Cursor): Cursor | undefined {
  const mayBeTemplate = cursor.kind <= CursorKind.Class ? /@[SU]T>/.test(usr) : usr.includes("@FT@");
  const outer =
    mayBeTemplate && !isInMacro(cursor.location) ? cursor.parse.cursorAt(cursor.location) : undefined;
  // The tree may answer with an instantiation.
  return [outer, outer?.template].find(
    (node) =>
      (node?.kind === CursorKind.FunctionTemplate || node?.kind === CursorKind.ClassTemplate) &&
      node.usr === usr,
  );
}

function typeFacts(
  scan: UnitScan,
  kind: EntityKind,
  cursor: Cursor,
  isDefinition: boolean,
): Partial<Declaration> {
  if (isFunction(kind)) {
    const bases = kind === "function" || kind === "constructor" ? [] : cursor.overridden;
    return { typeEntity: namedType(scan, cursor.resultType), bases: idsOf(scan, bases) };
  }
  if (kind === "enumerator") return { value: isInTemplate(cursor) ? undefined : String(cursor.enumValue) };
  if (kind === "interface") return { bases: idsOf(scan, adoptedBy(cursor)) };
  if (isRecord(kind) || kind === "enum") {
    if (!isDefinition) return {};
    return {
      size: cursor.type?.size,
      bases: scan.origin.isCpp ? idsOf(scan, baseClassesOf(cursor)) : undefined,
    };
  }
  const type = kind === "typedef" ? cursor.aliasedType : kind === "namespace" ? undefined : cursor.type;
  if (!type) return {};
  const { canonical } = type;
  const resolved = canonical.spelling;
  const isKnown =
    canonical.kind !== TypeKind.Dependent &&
    !/type-parameter-|\((?:unnamed|anonymous|lambda)|^auto\b/.test(resolved);
  const facts: Partial<Declaration> = { typeEntity: namedType(scan, type) };
  if (!isKnown) return facts;
  if (!isSameButForTag(resolved, type.spelling)) facts.underlyingType = resolved;
  if (kind === "field")
    return {
      ...facts,
      size: canonical.storageSize,
      offset: offsetOf(scan, cursor),
      bitWidth: cursor.bitWidth,
    };
  // A record is complete in some units and not in others, so hover asks the record itself.
  const isSized = canonical.kind !== TypeKind.Record && canonical.kind !== TypeKind.FunctionProto;
  if (kind === "typedef" && isSized) facts.size = canonical.size;
  if (kind === "variable" && canonical.isConst) facts.value = valueOf(cursor, canonical);
  return facts;
}

function isSameButForTag(a: string, b: string): boolean {
  const [x, y] = [a, b].map((type) => type.replace(/\b(?:struct|union|enum|class) |\b\w+::/g, ""));
  return x === y;
}

function isInTemplate(cursor: Cursor): boolean {
  return /@S[TP]>|@FT@/.test(cursor.usr);
}

/** libclang's offset is from the innermost record. Ours is from the nearest named one. */
export function offsetOf(scan: UnitScan, field: Cursor): number | undefined {
  const owner = field.parent;
  if (owner?.isAnonymousRecord) return namedAncestor(owner)?.type?.offsetOf(field.spelling);
  return owner && scan.fieldOffsets.of(field, owner);
}

export function valueOf(variable: Cursor, type: Type): string | undefined {
  const value =
    type.kind > TypeKind.LastArithmetic && type.kind !== TypeKind.Enum ? undefined : variable.evaluate();
  if (value === undefined) return undefined;
  if (type.kind === TypeKind.Bool) return String(value !== 0n);
  return String(type.kind === TypeKind.Float ? Number(Number(value).toPrecision(7)) : value);
}

function namedType(scan: UnitScan, type: Type | undefined): EntityId | undefined {
  const entity = declaredAs(scan, type?.innermost.declaration ?? type?.canonical.innermost.declaration);
  return isType(entity?.kind) ? entity?.id : undefined;
}

/** An explicit instantiation, which `std::string` names, has no declaration but that of its template. */
export function declaredAs({ entities, files }: UnitScan, cursor: Cursor | undefined): AstEntity | undefined {
  const entity = entities.of(cursor);
  const template = isRecord(entity?.kind) && entity?.usr.includes(">") ? entity.cursor.template : undefined;
  const place = template && files.placeOf(cursor!.location);
  const name = place && nameAt(place.file, place.file.source.tokens.indexFrom(place.offset));
  return name && isExplicitInstantiation(name) ? entities.of(template) : entity;
}

function baseClassesOf(record: Cursor): Cursor[] {
  return baseSpecifiersOf(record).flatMap(({ type }) => type?.canonical.declaration ?? []);
}

function idsOf(scan: UnitScan, cursors: Cursor[]): EntityId[] | undefined {
  const ids = cursors.flatMap((cursor) => declaredAs(scan, cursor)?.id ?? []);
  return ids.length > 0 ? ids : undefined;
}
