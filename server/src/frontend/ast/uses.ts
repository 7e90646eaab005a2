import { memoize } from "../../base/collections.js";
import { isFunction, isRecord, isValue } from "../../base/entity.js";
import { ACCESS, Role } from "../../base/facts.js";
import type { Range } from "../../base/position.js";
import { isKeyword } from "../../syntax/keywords.js";
import { TokenKind } from "../../syntax/lexer.js";
import { isVirtual } from "../clang/classes.js";
import type { Cursor } from "../clang/cursor.js";
import { SymbolRole } from "../clang/indexing.js";
import { CursorKind, TypeKind } from "../clang/kinds.js";
import { isInMacro, type SourceLocation } from "../clang/parse.js";
import { readAttributes } from "./attributes.js";
import { describe } from "./describe.js";
import type { AstEntity } from "./entities.js";
import { nameAt, type FactsBuilder, type Name } from "./facts-builder.js";
import { GenericChoices } from "./generic.js";
import { isOfProperty, linkSelectorParts } from "./objective-c.js";
import { argumentBehind, listEntryBehind } from "./pasting.js";
import { accessToPart, isCalledIndirectly, spelledAt } from "./spelling.js";
import { isCompilerMade, isExplicitInstantiation } from "./templates.js";
import { AT_FILE_SCOPE, type Holder, type UnitScan, type Use } from "./unit-scan.js";

const SAME_MEANING: [number, number][] = [
  [SymbolRole.Declaration, Role.Declaration],
  [SymbolRole.Definition, Role.Definition],
  [SymbolRole.Read, Role.Read],
  [SymbolRole.Write, Role.Write],
  [SymbolRole.Call, Role.Call],
  [SymbolRole.AddressOf, Role.Address],
  [SymbolRole.Dynamic, Role.Virtual],
];

/** Where an expansion got a name from. */
interface Origin {
  location: SourceLocation;
  /** The token in a macro's body, unless that is in a library or the name was pasted. */
  name: Name | undefined;
  isPasted: boolean;
}

/** Turns what the compiler reported in the builder's file into occurrences and declarations. */
export class UseRecorder {
  private readonly choices = new GenericChoices();
  private readonly primaryOf = memoize(({ usr, cursor }: AstEntity) =>
    /[<>]/.test(usr) ? this.scan.entities.of(cursor.template) : undefined,
  );

  constructor(
    private readonly scan: UnitScan,
    private readonly builder: FactsBuilder,
  ) {}

  recordAll(): void {
    const { uses } = this.scan.of(this.builder.file);
    for (const use of uses) {
      if (use.roles & SymbolRole.Declaration) this.declaration(use);
      else if (use.entity.name && !isCompilerMade(use.entity)) this.reference(use);
    }
    for (const use of uses) this.declareIfUnreported(use);
  }

  /** Records a declaration that libclang's indexer passed over. */
  declare(entity: AstEntity, cursor: Cursor, hasBody = false): void {
    const place = this.scan.files.placeOf(cursor.location);
    const isDefinition = hasBody || entity.local || entity.kind === "namespace-alias" || cursor.isDefinition;
    const roles = SymbolRole.Declaration | (isDefinition ? SymbolRole.Definition : 0);
    if (place)
      this.declaration({
        ...place,
        entity,
        roles,
        holder: AT_FILE_SCOPE,
        isExpression: false,
        cursors: [cursor],
      });
  }

  private declaration(use: Use): void {
    const { scan, builder } = this;
    const { entity } = use;
    const cursor = use.cursors?.[0];
    if (!cursor) return;
    const site = siteOf(use);
    if (isOfProperty(use, cursor)) {
      builder.declare(site.file, describe(scan, entity, cursor, site, false));
      return this.add(use, site, Role.Declaration | Role.Implicit);
    }
    const written = spelledAt(use, entity.name);
    if (written && this.addPrimary(use, written) && isExplicitInstantiation(written)) return;
    const origin = written || !entity.name ? undefined : this.originOf(use, cursor.location);
    const entry = origin?.isPasted && !entity.local ? listEntryBehind(scan, site, entity.name) : undefined;
    const home = written ?? origin?.name ?? entry ?? site;
    const isNamed = written !== undefined || (entity.name !== "" && isInMacro(cursor.location));
    // An unnamed type is described all the same, since its comment can document its members.
    if (!isNamed && !isRecord(entity.kind) && entity.kind !== "enum") return;
    // An `@implementation` is the definition of what an `@interface` declares.
    const isInterface = cursor.kind === CursorKind.ObjCInterface || cursor.kind === CursorKind.ObjCCategory;
    const roles =
      (rolesOf(use, home) & ~(isInterface ? Role.Definition : 0)) |
      readAttributes(builder, use, cursor, written ?? site);
    builder.declare(home.file, describe(scan, entity, cursor, home, (roles & Role.Definition) !== 0));
    if (!isNamed) return;
    this.add(use, written ?? site, written ? roles : roles | Role.Expanded);
    if (!written && home !== site) this.add(use, home, roles | Role.MacroBody);
    else if (origin?.isPasted) this.linkArgument(use, site);
  }

  reference(use: Use): void {
    const { entity, cursors = [] } = use;
    // In `shape.width`, the name is the property's, although its getter has the same.
    const isAccessor =
      entity.kind === "method" && use.roles & SymbolRole.Implicit && entity.usr.startsWith("c:objc");
    const written = isAccessor ? undefined : spelledAt(use, entity.name);
    if (written) {
      this.addPrimary(use, written);
      return this.add(use, written, rolesOf(use, written));
    }
    const site = siteOf(use);
    const origins = cursors.flatMap(({ location }) => this.originOf(use, location) ?? []);
    // A macro that is expanded only after its argument has been substituted is not in the record.
    const isOtherWord =
      !use.isExpression &&
      !(use.roles & SymbolRole.Implicit) &&
      use.file.source.isIdentifier(site.first) &&
      !isKeyword(use.file.source.word(site.first), this.scan.origin.isCpp);
    const isAtMacro = origins.length > 0 || isOtherWord || this.scan.of(use.file).macros.has(use.offset);
    // As a constructor is in `Shape s(1)`, or a conversion wherever one is needed.
    const isUnnamed =
      (entity.kind === "constructor" || entity.name.startsWith("operator ")) &&
      !origins.some(({ name }) => name);
    // A base class counts even when an alias names it.
    const isImplied = !isAtMacro && (isFunction(entity.kind) || (use.roles & SymbolRole.Implicit) !== 0);
    if (isUnnamed || isImplied) {
      return this.add(use, site, rolesOf(use, undefined) | Role.Implicit | (isAtMacro ? Role.Expanded : 0));
    }
    if (!isAtMacro) return;
    const named = origins.flatMap(({ name, location }) =>
      name ? { name, choice: this.choices.rolesOf(use, name, location) } : [],
    );
    for (const { name, choice } of named) {
      const roles = choice || rolesOf(use, name);
      this.add(use, site, roles | Role.Expanded);
      this.add(use, name, roles | Role.MacroBody);
    }
    if (named.length === 0) this.add(use, site, rolesOf(use, undefined) | Role.Expanded);
    // Nothing tells where the name of a type came from.
    if (origins.some(({ isPasted }) => isPasted) || !use.isExpression) this.linkArgument(use, site);
  }

  /** Undefined if the token at `location` is the one in the file. */
  private originOf({ entity, file, offset }: Use, location: SourceLocation): Origin | undefined {
    if (!isInMacro(location)) return undefined;
    const { files } = this.scan;
    const body = files.spellingOf(location);
    if (body?.file === file && body.offset === offset) return undefined;
    return {
      location,
      name: body && !body.file.isSystem ? spelledAt(body, entity.name) : undefined,
      isPasted: !body,
    };
  }

  private add({ entity, holder }: Use, name: Name, roles: number): void {
    const container = roles & Role.MacroBody ? undefined : holder.function?.id;
    this.builder.add(
      name,
      { entity: entity.id, kind: entity.kind, roles, container },
      suffixOf(name, entity),
    );
    if (entity.kind === "method" && !(roles & (Role.Expanded | Role.Implicit)))
      linkSelectorParts(this.builder, name, entity);
  }

  /** The name of a specialisation is also that of its template. Returns whether the entity is one. */
  private addPrimary({ entity, holder }: Use, name: Name): boolean {
    const primary = this.scan.origin.isCpp ? this.primaryOf(entity) : undefined;
    if (!primary || primary.id === entity.id) return false;
    const roles = Role.Primary | (holder.instantiated ? Role.Instantiated : 0);
    this.builder.add(name, { entity: primary.id, kind: primary.kind, roles, container: holder.function?.id });
    return true;
  }

  private linkArgument(use: Use, site: Name): void {
    const { local, kind, name } = use.entity;
    // The class stands for the members that have its name.
    const argument =
      local || kind === "constructor" || kind === "destructor" ? undefined : argumentBehind(site, name);
    if (argument) this.add(use, argument, Role.Link);
  }

  /** libclang reports the uses of bindings, captures, namespace aliases and built-ins, but no declaration. */
  private declareIfUnreported(use: Use): void {
    const { scan, builder } = this;
    const { entity } = use;
    if (!entity.name || builder.declarationOf(entity.id)) return;
    if (entity.kind === "function" && /^__(?:builtin|sync|atomic|c11_atomic)_/.test(entity.name)) {
      const name = use.file === builder.file ? spelledAt(use, entity.name) : undefined;
      const declaration = name && describe(scan, entity, entity.cursor, name, false);
      if (declaration) builder.declare(use.file, { ...declaration, comment: undefined, predefined: true });
    } else if (
      entity.kind === "namespace-alias" ||
      (entity.local && scan.files.placeOf(entity.cursor.location)?.file === builder.file)
    ) {
      this.declare(entity, entity.cursor);
    }
  }
}

function siteOf({ file, offset }: Use): Name {
  return nameAt(file, file.source.tokens.indexFrom(offset));
}

/** Of a number such as `1.5_km`, which is one token, the part that names its operator. */
function suffixOf({ file: { source }, first }: Name, { name }: AstEntity): Range | undefined {
  if (!name.startsWith('operator""') || source.tokens.kind(first) !== TokenKind.Literal) return undefined;
  const end = source.tokens.end(first);
  return source.lines.range(end - Buffer.byteLength(name.slice('operator""'.length)), end);
}

function rolesOf({ entity, roles: reported, holder, isExpression }: Use, name: Name | undefined): number {
  let roles = holder.instantiated ? Role.Instantiated : 0;
  for (const [theirs, ours] of SAME_MEANING) if (reported & theirs) roles |= ours;
  const isPointerCall =
    isExpression && name && isCalledIndirectly(name.file.source, name.last) && leadsToFunction(entity);
  if (isPointerCall) return roles | Role.Call | (isFunction(entity.kind) ? 0 : Role.Read);
  if (name && (roles & (Role.Call | Role.Virtual)) === Role.Call && isDispatched(entity, holder, name))
    roles |= Role.Virtual;
  if (roles & (Role.Declaration | ACCESS)) return roles;
  if (entity.kind === "constructor" && isExpression) return roles | Role.Call;
  if (isFunction(entity.kind)) return roles | (isExpression ? Role.Address : 0);
  if (!isValue(entity.kind)) return roles;
  const access = name && accessToPart(name.file.source, name.first);
  return roles | (access === "write" ? Role.Write : access === "address" ? Role.Address : Role.Read);
}

/** In a template, libclang does not mark a call that it has only guessed the method of as virtual. */
function isDispatched({ kind, cursor }: AstEntity, holder: Holder, { file, first }: Name): boolean {
  const isInTemplate = kind === "method" && /@(?:S[TP]|FT@)>/.test(holder.function?.usr ?? "");
  return isInTemplate && file.source.wordBefore(first) !== "::" && isVirtual(cursor);
}

function leadsToFunction({ kind, cursor }: AstEntity): boolean {
  const type = isValue(kind) ? cursor.type?.canonical.innermost.kind : undefined;
  return isFunction(kind) || type === TypeKind.FunctionProto || type === TypeKind.FunctionNoProto;
}
