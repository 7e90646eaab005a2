import { SymbolRole } from "../clang/indexing.js";
import { isInMacro } from "../clang/parse.js";
import { isFunction, isRecord, isValue } from "../model/entity.js";
import { Role } from "../model/facts.js";
import { readAttributes } from "./attributes.js";
import { describe } from "./describe.js";
import type { AstEntity } from "./entities.js";
import { nameAt, type FactsBuilder, type Name } from "./facts-builder.js";
import { GenericChoices } from "./generic.js";
import { argumentBehind, listEntryBehind } from "./pasting.js";
import { isAssigned, spelledAt } from "./spelling.js";
import { AT_FILE_SCOPE, type Survey, type Use } from "./survey.js";
import { isCompilerMade, isExplicitInstantiation } from "./templates.js";

const SAME_MEANING: [number, number][] = [
  [SymbolRole.Declaration, Role.Declaration],
  [SymbolRole.Definition, Role.Definition],
  [SymbolRole.Read, Role.Read],
  [SymbolRole.Write, Role.Write],
  [SymbolRole.Call, Role.Call],
  [SymbolRole.AddressOf, Role.Address],
  [SymbolRole.Dynamic, Role.Virtual],
];
const ACCESS = Role.Read | Role.Write | Role.Call | Role.Address;

/** Turns what the compiler reported in the builder's file into occurrences and declarations. */
export function recordUses(survey: Survey, builder: FactsBuilder): void {
  const { uses } = survey.of(builder.file);
  const choices = new GenericChoices(survey);
  for (const use of uses) recordUse(survey, builder, use, choices.rolesOf(use));
  for (const use of uses) declareIfUnreported(survey, builder, use);
}

export function recordUse(survey: Survey, builder: FactsBuilder, use: Use, extraRoles = 0): void {
  const { entity, cursor, body, file } = use;
  const declares = (use.roles & SymbolRole.Declaration) !== 0;
  if (!declares && (!entity.name || isCompilerMade(entity))) return;
  const site = nameAt(file, file.source.tokens.indexFrom(use.offset));
  const written = body === undefined ? spelledAt(use, entity.name) : undefined;
  const inBody = body && !survey.files.isLibrary(body.file) ? spelledAt(body, entity.name) : undefined;
  let roles = rolesOf(use, written ?? inBody) | extraRoles;
  const container = use.holder.function?.id;
  const add = (name: Name, more = 0): void =>
    builder.add(name, {
      entity: entity.id,
      kind: entity.kind,
      roles: roles | more,
      container: more & Role.MacroBody ? undefined : container,
    });

  const template =
    declares && written && survey.origin.isCpp ? survey.entities.of(cursor?.template) : undefined;
  if (template && written && template.id !== entity.id) {
    builder.add(written, { entity: template.id, kind: template.kind, roles: 0 });
    if (isExplicitInstantiation(written)) return;
  }
  const isNamedByMacro = !written && isInMacro(use.location) && entity.name !== "" && !isCalledUnnamed(use);
  const entry =
    body === null && declares && !entity.local ? listEntryBehind(survey, site, entity.name) : undefined;
  const home = written ?? inBody ?? entry ?? site;
  if (declares && cursor && (written || isNamedByMacro || isRecord(entity.kind) || entity.kind === "enum")) {
    roles |= readAttributes(builder, use, cursor, written ?? site);
    builder.declare(home.file, describe(survey, entity, cursor, home, (roles & Role.Definition) !== 0));
  }

  if (written) return add(written);
  if (!isNamedByMacro) {
    if (!declares && isFunction(entity.kind))
      add(site, Role.Implicit | (body === undefined ? 0 : Role.Expanded));
    return;
  }
  add(site, Role.Expanded);
  if (home !== site) add(home, Role.MacroBody);
  const argument = body === null && !entry ? argumentBehind(site, entity.name) : undefined;
  if (argument) builder.add(argument, { entity: entity.id, kind: entity.kind, roles: Role.Link });
}

/** As a constructor is in `Shape s(1)`, or a conversion wherever one is needed. */
function isCalledUnnamed({ entity, roles, body }: Use): boolean {
  if (roles & SymbolRole.Declaration || body === null) return false;
  const mayBeUnnamed = entity.kind === "constructor" || entity.name.startsWith("operator ");
  return mayBeUnnamed && !(body && spelledAt(body, entity.name));
}

function rolesOf(
  { entity, roles: reported, holder, isExpression, location }: Use,
  name: Name | undefined,
): number {
  let roles = holder.instantiated ? Role.Instantiated : 0;
  for (const [theirs, ours] of SAME_MEANING) if (reported & theirs) roles |= ours;
  if (roles & Role.Declaration) return roles;
  // An init-capture is reported only as a reference to itself.
  if (entity.local && entity.kind === "variable" && location === entity.cursor.location) {
    return Role.Declaration | Role.Definition;
  }
  if (roles & ACCESS) return roles;
  if (entity.kind === "constructor" && isExpression) return roles | Role.Call;
  if (isFunction(entity.kind)) return roles | (isExpression ? Role.Address : 0);
  if (!isValue(entity.kind)) return roles;
  return roles | (name && isAssigned(name.file.source, name.last) ? Role.Write : Role.Read);
}

/** libclang reports the uses of bindings, captures, namespace aliases and built-ins, but no declaration. */
function declareIfUnreported(survey: Survey, builder: FactsBuilder, use: Use): void {
  const { entity } = use;
  if (!entity.name || builder.declarationOf(entity.id)) return;
  if (isBuiltin(entity)) {
    const name = use.file === builder.file ? spelledAt(use, entity.name) : undefined;
    if (name && use.body === undefined) {
      builder.declare(use.file, {
        ...describe(survey, entity, entity.cursor, name, false),
        comment: undefined,
        predefined: true,
      });
    }
  } else if (entity.local || entity.kind === "namespace-alias") {
    const declaration = declarationUse(survey, entity);
    const isOurs = declaration?.file === builder.file || entity.kind === "namespace-alias";
    if (declaration && isOurs) recordUse(survey, builder, declaration);
  }
}

function isBuiltin({ kind, name }: AstEntity): boolean {
  return kind === "function" && /^__(?:builtin|sync|atomic|c11_atomic)_/.test(name);
}

/** The report that libclang would have made of an entity's declaration. */
export function declarationUse(survey: Survey, entity: AstEntity, cursor = entity.cursor): Use | undefined {
  const { location } = cursor;
  const place = survey.files.placeOf(location);
  const isDefinition = entity.local || entity.kind === "namespace-alias" || cursor.isDefinition;
  const roles = SymbolRole.Declaration | (isDefinition ? SymbolRole.Definition : 0);
  return (
    place && {
      ...place,
      entity,
      roles,
      location,
      body: undefined,
      holder: AT_FILE_SCOPE,
      isExpression: false,
      cursor,
    }
  );
}
