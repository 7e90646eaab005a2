import type { Declaration, EntityId, EntityKind } from "../../base/entity.js";
import { nameId, Role } from "../../base/facts.js";
import { accessBefore, markBefore } from "../../syntax/access.js";
import { TAG_KEYWORDS } from "../../syntax/keywords.js";
import { definesNestedFunction } from "../../syntax/nested-functions.js";
import type { Declared, Local, Scopes } from "../../syntax/scopes.js";
import { localId } from "./entities.js";
import { nameAt, type FactsBuilder } from "./facts-builder.js";
import { isAssigned } from "./spelling.js";

const LOCAL_KINDS: Partial<Record<Declared, EntityKind>> = {
  local: "variable",
  parameter: "parameter",
  "template-parameter": "template-parameter",
};
const DECLARING_ROLES: Partial<Record<Declared, number>> = {
  member: Role.Member | Role.Declaration | Role.Definition,
  declaration: Role.Declaration,
  definition: Role.Declaration | Role.Definition,
};

/**
 * Records a name that the compiler says nothing about: as a local if the text shows one, otherwise as a
 * mention, which is resolved when a question is asked. `context` holds the roles that its place gives it.
 */
export function guessName(builder: FactsBuilder, scopes: Scopes, token: number, context: number): void {
  const { file } = builder;
  const { source } = file;
  const word = source.word(token);
  const before = source.wordBefore(token);
  const access = accessBefore(source, token);
  const isQualified = access !== undefined;
  const declared = isQualified ? undefined : scopes.declaredAt(token);
  const use = { container: scopes.container, roles: context | Role.Unconfirmed };
  const name = nameAt(file, token);

  const isNested = declared === "definition" && context === 0 && definesNestedFunction(source, token);
  const localKind = isNested ? "function" : declared && LOCAL_KINDS[declared];
  if (localKind) {
    // Another branch of the same `#if` declares the same local.
    const local =
      (localKind === "variable" ? scopes.lookUp(word, true) : undefined) ??
      declareLocal(builder, scopes, token, localKind, context);
    builder.add(name, {
      container: use.container,
      entity: local.id,
      kind: local.kind,
      roles: use.roles | Role.Declaration | Role.Definition,
    });
    return;
  }
  const isMethodHead =
    before === "::" &&
    !scopes.inCode &&
    scopes.callee === undefined &&
    source.wordAfter(token) === "(" &&
    (context & Role.Inactive) !== 0 &&
    !(context & Role.MacroBody);
  if (isMethodHead) scopes.expectBodyOf(nameId(source.word(receiverOf(builder, token) ?? -1)));
  else if (declared === "definition" && TAG_KEYWORDS.has(before)) scopes.expectBodyOf(nameId(word));
  if (isMethodHead) use.roles |= DECLARING_ROLES.definition!;
  else if (declared) use.roles |= DECLARING_ROLES[declared]!;
  else if (source.wordAfter(token) === "(") use.roles |= Role.Call;
  else if (isAssigned(source, token)) use.roles |= Role.Write;

  const local = declared || isQualified || TAG_KEYWORDS.has(before) ? undefined : scopes.lookUp(word);
  if (local) {
    const isRead =
      local.kind !== "template-parameter" && local.kind !== "function" && !(use.roles & Role.Write);
    const roles = (use.roles & ~Role.Argument) | (isRead ? Role.Read : 0);
    return builder.add(name, { entity: local.id, kind: local.kind, roles, container: use.container });
  }
  if (TAG_KEYWORDS.has(before) && source.wordAfter(token) !== "::") use.roles |= Role.Tag;
  if (isQualified) use.roles |= access === "::" ? Role.Qualified : Role.Member;
  const isDesignator = before === "." && /^[{,]$/.test(source.wordBefore(source.tokens.previous(token)));
  const receiver = isDesignator
    ? scopes.initializedType
    : isQualified
      ? receiverOf(builder, token)
      : undefined;
  builder.add(name, {
    entity: nameId(word),
    roles: use.roles,
    container: use.container,
    receiver: receiver === undefined ? undefined : source.rangeOf(receiver).start,
  });
}

/** In `a.b`, `a[i].b`, `a(x)->b` and `a<T>::b`, the token of `a`. */
function receiverOf({ file: { source } }: FactsBuilder, token: number): number | undefined {
  let at = source.tokens.previous(markBefore(source, token));
  while (/^(?:[)\]]|>>?)$/.test(source.word(at)))
    at = source.tokens.previous(source.brackets.opening(at) ?? source.brackets.matchingAngle(at) ?? 0);
  return source.isIdentifier(at) ? at : undefined;
}

function declareLocal(
  builder: FactsBuilder,
  scopes: Scopes,
  token: number,
  kind: EntityKind,
  context: number,
): Local {
  const { file } = builder;
  const { source } = file;
  const name = source.word(token);
  const local = { id: localId({ file, offset: source.tokens.start(token) }, name), kind };
  scopes.declare(name, local);
  let first = token;
  while (!/^[;{}(,<]?$/.test(source.wordBefore(first)) && token - first < 16)
    first = source.tokens.previous(first);
  const declaration: Declaration = {
    ...local,
    name,
    scope: "",
    local: true,
    internal: true,
    range: source.rangeOf(token),
    extent: source.rangeOf(first, token),
    isDefinition: true,
    signature: source.code(first, token),
    typeEntity: typeOfLocal(builder, token),
  };
  if (!(context & Role.MacroBody)) builder.declare(file, declaration);
  return local;
}

/** What is named as its type; for `auto`, what it is initialised from. */
function typeOfLocal(builder: FactsBuilder, token: number): EntityId | undefined {
  const { source } = builder.file;
  let type = source.tokens.previous(token);
  while (/^(?:\*|&|&&|const)$/.test(source.word(type))) type = source.tokens.previous(type);
  if (source.word(type) !== "auto") return builder.at(type)[0]?.entity;
  const [, name] = /^= ?(?:new )?(?:\w+::)*(\w+) ?[({]/.exec(source.code(token + 1, token + 10)) ?? [];
  return name === undefined ? undefined : nameId(name);
}
