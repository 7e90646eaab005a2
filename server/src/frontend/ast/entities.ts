import { isFunction, isRecord, type EntityId, type EntityKind } from "../../base/entity.js";
import { hash53 } from "../../base/hash.js";
import { PairMap } from "../../base/pair-map.js";
import type { Cursor } from "../clang/cursor.js";
import type { IndexEvent } from "../clang/indexing.js";
import { CursorKind } from "../clang/kinds.js";
import type { SourceLocation } from "../clang/parse.js";
import { owningModule } from "./modules.js";
import { constraintsOf, patternOf, typeWithoutNames } from "./templates.js";
import type { Place, UnitFiles } from "./unit-files.js";

/** An entity as one parse knows it. */
export interface AstEntity {
  id: EntityId;
  /** Its index among the entities of this parse. */
  ordinal: number;
  name: string;
  kind: EntityKind;
  usr: string;
  /** Its first declaration. */
  cursor: Cursor;
  local: boolean;
  internal: boolean;
  /** Named somewhere outside the body of a macro. */
  isWritten: boolean;
  /** The compiler's name for it, if `name` omits a number from `__COUNTER__`. */
  numberedName?: string;
}

const KINDS: Partial<Record<number, EntityKind>> = {
  // Structured bindings and specialisations of variable templates have no kind of their own.
  [CursorKind.UnexposedDecl]: "variable",
  [CursorKind.Struct]: "struct",
  [CursorKind.Union]: "union",
  [CursorKind.Class]: "class",
  [CursorKind.Enum]: "enum",
  [CursorKind.Field]: "field",
  [CursorKind.EnumConstant]: "enumerator",
  [CursorKind.Function]: "function",
  [CursorKind.Variable]: "variable",
  [CursorKind.Parameter]: "parameter",
  [CursorKind.ObjCInterface]: "interface",
  [CursorKind.ObjCCategory]: "interface",
  [CursorKind.ObjCProtocol]: "interface",
  [CursorKind.ObjCImplementation]: "interface",
  [CursorKind.ObjCCategoryImplementation]: "interface",
  [CursorKind.ObjCProperty]: "property",
  [CursorKind.ObjCIvar]: "field",
  [CursorKind.ObjCInstanceMethod]: "method",
  [CursorKind.ObjCClassMethod]: "method",
  [CursorKind.Typedef]: "typedef",
  [CursorKind.TypeAlias]: "typedef",
  [CursorKind.TypeAliasTemplate]: "typedef",
  [CursorKind.Method]: "method",
  [CursorKind.Conversion]: "method",
  [CursorKind.Constructor]: "constructor",
  [CursorKind.Destructor]: "destructor",
  [CursorKind.Namespace]: "namespace",
  [CursorKind.NamespaceAlias]: "namespace-alias",
  [CursorKind.TemplateTypeParameter]: "template-parameter",
  [CursorKind.NonTypeTemplateParameter]: "template-parameter",
  [CursorKind.TemplateTemplateParameter]: "template-parameter",
  [CursorKind.Concept]: "concept",
  [CursorKind.LabelStmt]: "label",
};

const MEMBER_TEMPLATES: number[] = [
  CursorKind.FunctionTemplate,
  CursorKind.ClassTemplate,
  CursorKind.TypeAlias,
];

/** A USR starts with a file's base name if the entity has no linkage, and an offset if it is local. */
const USR_PREFIX = /^c:(?!objc\()([^@]+)(@\d+)?(?=@|objc\(|$)/;

export function kindOf(cursor: Cursor): EntityKind | undefined {
  const isTemplate =
    cursor.kind >= CursorKind.FunctionTemplate && cursor.kind <= CursorKind.PartialSpecialization;
  return KINDS[isTemplate ? cursor.templatedKind : cursor.kind];
}

/** Without the template arguments that libclang puts on a constructor; empty for an unnamed type. */
export function plainName(spelling: string, kind: EntityKind | undefined): string {
  if (kind === "constructor" || kind === "destructor") return spelling.replace(/<.*/s, "");
  return spelling.includes("(") && /\((?:unnamed|anonymous|lambda)/.test(spelling) ? "" : spelling;
}

export function localId({ file, offset }: Place, name: string): EntityId {
  return hash53(name, file.keyHash, offset);
}

/** Maps the declarations of one parse to entities, whose ids are the same in every unit. */
export class AstEntities {
  private readonly byAddress = new PairMap<AstEntity | null>();
  private count = 0;
  private lastOwner: { key: string; outer: string } | undefined;
  private readonly names = new PairMap<string>();

  constructor(
    private readonly files: UnitFiles,
    private readonly isCpp: boolean,
    /** The unit imports a module, or is part of one. */
    private readonly hasModules = false,
  ) {}

  /** The entities so far, in the order in which they were met. There may be duplicates. */
  get all(): readonly (AstEntity | null)[] {
    return this.byAddress.values;
  }

  ofEvent(event: IndexEvent): AstEntity | undefined {
    const known = event.lookUpEntity(this.byAddress);
    if (known) return known;
    const cursor = event.entity;
    // libclang's indexer does not map the member templates of an instantiated class to their pattern.
    if (this.isCpp && cursor && MEMBER_TEMPLATES.includes(cursor.kind) && event.usr.includes(">#"))
      return this.of(cursor);
    const entity =
      cursor && this.identify(cursor, event.name, event.usr, event.isFirstDeclaration ? event.location : 0);
    cursor?.enter(this.byAddress, entity ?? null);
    return entity;
  }

  /** An instantiation counts as the template that it comes from. */
  of(declaration: Cursor | undefined): AstEntity | undefined {
    if (!declaration) return undefined;
    if (declaration.kind === CursorKind.LabelStmt)
      return this.identify(declaration, declaration.spelling, "", 0);
    if (!declaration.isDeclaration) return undefined;
    const known = declaration.lookUp(this.byAddress);
    if (known !== undefined) return known ?? undefined;
    const cursor = (this.isCpp ? patternOf(declaration) : declaration).canonical;
    const entity = cursor.lookUp(this.byAddress) ?? this.identify(cursor, cursor.spelling, cursor.usr, 0);
    declaration.enter(this.byAddress, entity ?? null);
    return entity;
  }

  /** The name of a namespace, type or function as a user would qualify its members. */
  scopeName(scope: Cursor | undefined): string {
    if (!scope) return "";
    let name = scope.lookUp(this.names);
    if (name === undefined) {
      const kind = kindOf(scope);
      // A category adds to its class, which its USR names.
      const extended = kind === "interface" && /^c:objc\((?:cy|ext)\)([^@]+)/.exec(scope.usr)?.[1];
      if (extended) return extended;
      const isTransparent =
        kind === "namespace" ? scope.isInlineNamespace : kind === "enum" ? !scope.isScopedEnum : !kind;
      const own = isTransparent ? "" : plainName(scope.spelling, kind);
      name = [this.scopeName(scope.parent), own].filter(Boolean).join("::");
      scope.enter(this.names, name);
    }
    return name;
  }

  private identify(
    cursor: Cursor,
    spelling: string,
    usr: string,
    location: SourceLocation,
  ): AstEntity | undefined {
    const kind = kindOf(cursor);
    // libclang reports `using enum` as an enum.
    if (!kind || (kind === "enum" && !usr.includes("@E"))) return undefined;
    const comparison = spelling === "operator==" ? comparisonBehind(this.files, cursor) : undefined;
    if (comparison) return this.of(comparison);
    const name = plainName(spelling, kind);
    const prefix = usr.startsWith("c:@") || isAlwaysLocal(kind) ? null : USR_PREFIX.exec(usr);
    const local =
      prefix?.[2] !== undefined || isAlwaysLocal(kind) || (kind === "variable" && isInFunction(cursor, usr));
    const entity = {
      id: 0,
      ordinal: this.count++,
      name,
      kind,
      usr,
      cursor,
      local,
      internal: local,
      isWritten: false,
    };
    const isMemberByFile = kind === "field" || kind === "enumerator";
    const isOverloadable = isFunction(kind) && usr.includes("#");
    const mayBeConstrained = isOverloadable && /@(?:FT@|S[TP])>/.test(usr);
    // A USR has a blank for a member pointer or `decltype`, and leaves `noexcept` out of a function pointer.
    const isBlurred = isOverloadable && /#.*(?: |[*&]F)/.test(usr);
    const module = local || kind === "namespace" ? undefined : this.moduleOf(cursor, location);
    if (!local && !prefix && !module && !isMemberByFile && !mayBeConstrained && !isBlurred) {
      entity.id = hash53(usr);
      return usr ? entity : undefined;
    }

    const place = this.files.placeOf(location || cursor.location);
    if (!place) return undefined;
    if (local) {
      entity.id = localId(place, name);
      return entity;
    }
    // An alias has no linkage, yet headers repeat it, and which of them comes first differs between units.
    const isAlias = kind === "typedef" || kind === "namespace-alias" || kind === "concept";
    entity.internal = prefix !== null && (isAlias || isMemberByFile ? place.file.isSource && !module : true);
    let key = prefix ? `c:${usr.slice(prefix[0].length)}` : usr;
    if (isMemberByFile) key = this.memberKey(cursor, key);
    else if (prefix && this.isCpp && kind === "function" && isInExternC(cursor)) key = key.replace(/#.*/, "");
    // A template's canonical type shows whichever equal `decltype` the unit met first.
    else if (isBlurred && !place.file.isSystem)
      key += mayBeConstrained ? typeWithoutNames(cursor) : (cursor.type?.canonical?.spelling ?? "");
    // Unrelated C structs of one name share their USRs, and so do overloads that differ in constraints.
    const home = entity.internal || isMemberByFile ? place.file.keyHash : 0;
    if (mayBeConstrained && !place.file.isSystem) key += constraintsOf(cursor);
    entity.id = hash53(module ? `${key} in ${module}` : key, home);
    return entity;
  }

  private moduleOf(cursor: Cursor, location: SourceLocation): string | undefined {
    const place = this.hasModules ? this.files.placeOf(location || cursor.location) : undefined;
    return place && owningModule(cursor, place);
  }

  /** A member's key is the same in C, where nested structs are at file scope, as in C++. It ignores an enum's first value. */
  private memberKey(member: Cursor, usr: string): string {
    // An unnamed enum is called after its first value, which must not get the enum's own key.
    const key = usr.includes("@Ea@") ? usr.replace(/@Ea@[^@]+/, "@Ea@") : usr;
    if (this.isCpp) return key;
    // The members of one record are met in a row, and their USRs differ only at the end.
    const owner = key.slice(0, key.lastIndexOf("@"));
    if (this.lastOwner?.key !== owner) this.lastOwner = { key: owner, outer: recordsAround(member.parent) };
    return this.lastOwner.outer + key.slice("c:".length);
  }
}

/** A defaulted `operator<=>` also declares an `operator==`, which stands at its name. */
function comparisonBehind(files: UnitFiles, equality: Cursor): Cursor | undefined {
  const { location, lexicalParent } = equality;
  const place = files.placeOf(location);
  if (!place || !/^operator\s*<=>/.test(place.file.textAt(place.offset, 20))) return undefined;
  return (lexicalParent && patternOf(lexicalParent).children)
    ?.flatMap((member) => (member.kind === CursorKind.Friend ? member.children : member))
    .find((member) => member.location === location && member.spelling === "operator<=>");
}

/** The USR prefix that a nested C record would have in C++. */
function recordsAround(record: Cursor | undefined): string {
  while (record?.parent) record = record.parent;
  const outer = record?.lexicalParent;
  return outer && isRecord(kindOf(outer)) ? recordsAround(outer) + outer.usr.slice("c:".length) : "c:";
}

function isAlwaysLocal(kind: EntityKind): boolean {
  return kind === "parameter" || kind === "template-parameter" || kind === "label";
}

/** C++ gives a static function its parameters in the USR even there, and C does not. */
function isInExternC({ lexicalParent }: Cursor): boolean {
  return lexicalParent?.kind === CursorKind.LinkageSpec || lexicalParent?.kind === CursorKind.UnexposedDecl;
}

function isInFunction(variable: Cursor, usr: string): boolean {
  if (!/@FT?@/.test(usr)) return false;
  const { parent } = variable;
  return parent !== undefined && isFunction(kindOf(parent));
}
