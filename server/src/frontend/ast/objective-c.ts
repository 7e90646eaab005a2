import type { EntityId } from "../../base/entity.js";
import { nameId, Role } from "../../base/facts.js";
import type { Cursor } from "../clang/cursor.js";
import { SymbolRole } from "../clang/indexing.js";
import { CursorKind } from "../clang/kinds.js";
import type { AstEntity } from "./entities.js";
import { nameAt, type FactsBuilder, type Name } from "./facts-builder.js";
import type { Use } from "./unit-scan.js";

/** In `moveX:1 y:2`, the first part is the reference. The others lead to the same method. */
export function linkSelectorParts(
  builder: FactsBuilder,
  { file, first }: Name,
  { id, name }: AstEntity,
): void {
  if (!name.endsWith(":")) return;
  const { source } = file;
  const parts = name.split(":").slice(1, -1).filter(Boolean);
  let conditions = 0;
  for (let token = first + 1; parts.length > 0 && !/^[;\])]?$/.test(source.word(token)); token++) {
    const word = source.word(token);
    if (word === "?") conditions++;
    else if (word === ":" && conditions > 0) conditions--;
    else if (word === parts[0] && conditions === 0 && source.wordAfter(token) === ":") {
      builder.add(nameAt(file, token), { entity: id, kind: "method", roles: Role.Link });
      parts.shift();
    }
    token = source.closing(token) ?? token;
  }
}

export function isSelectorPart(builder: FactsBuilder, token: number): boolean {
  const isLinked = builder.at(token).some(({ roles }) => roles & Role.Link);
  return isLinked && /^::?$/.test(builder.file.source.wordAfter(token));
}

/** After an `@`, records `selector(moveX:y:)`, which names every method that has this name. */
export function recordSelector(
  builder: FactsBuilder,
  keyword: number,
  container: EntityId | undefined,
  isInactive: boolean,
): void {
  const { file } = builder;
  const { source } = file;
  const end = source.word(keyword) === "selector" ? source.callEnd(keyword) : undefined;
  if (end === undefined) return;
  const first = source.tokens.next(source.tokens.next(keyword));
  const entity = nameId(source.code(first, end - 1).replaceAll(" ", ""));
  const roles = Role.Address | Role.Candidate | Role.Unconfirmed | (isInactive ? Role.Inactive : 0);
  for (let token = first; token < end; token++)
    if (source.isIdentifier(token))
      builder.add(nameAt(file, token), {
        entity,
        roles: token === first ? roles : roles | Role.Link,
        container,
      });
}

/** Whether a method or an instance variable is declared by a `@property`, at whose name it then stands. */
export function isOfProperty({ entity, roles, file, offset }: Use, cursor: Cursor): boolean {
  if (cursor.kind !== CursorKind.ObjCIvar && (entity.kind !== "method" || roles & SymbolRole.Definition))
    return false;
  if (!entity.usr.startsWith("c:objc")) return false;
  const { source } = file;
  let token = source.tokens.indexFrom(offset);
  while (token > 0 && !/^[@;{}]$/.test(source.word(token))) token--;
  return source.word(token) === "@" && source.wordAfter(token) === "property";
}

/** The superclass and the protocols that an interface, a category or a protocol lists. */
export function adoptedBy(declaration: Cursor): Cursor[] {
  return declaration.children.flatMap(({ kind, referenced }) =>
    (kind === CursorKind.ObjCSuperClassRef || kind === CursorKind.ObjCProtocolRef) && referenced
      ? referenced
      : [],
  );
}
