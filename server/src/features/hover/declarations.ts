import { preferring, sortedBy } from "../../base/collections.js";
import { qualifiedName, type Declaration, type EntityId } from "../../base/entity.js";
import { nameId, Role } from "../../base/facts.js";
import { locationKey, splitLines } from "../../base/position.js";
import type { Found, Snapshot } from "../../index/snapshot.js";
import { findComment } from "../../syntax/comments/attach.js";
import { Tokens } from "../../syntax/lexer.js";
import { declarationSitesOf } from "../definition.js";
import { macroDefinitions } from "../macros.js";
import { meansSameType } from "../namesakes.js";
import type { Target } from "../targets.js";
import type { DeclarationSource } from "./documentation.js";

/** A namespace can be declared in thousands of files. */
const MAX_DECLARATIONS = 40;
const MAX_OVERLOADS = 20;
const MAX_ALIASES = 8;

/** Best first. */
export function declarationsOf(snapshot: Snapshot, target: Target): Found<Declaration>[] {
  const { viewpoint } = snapshot;
  if (target.kind === "macro") return macroDefinitions(snapshot, [target.id], target.at);
  const isOurs = meansSameType(snapshot, target);
  const found = new Map<string, Found<Declaration>>();
  let seen = 0;
  for (const declaration of snapshot.declarationsOf(target.id)) {
    if (isOurs(declaration.path) && !found.has(locationKey(declaration)))
      found.set(locationKey(declaration), declaration);
    if (++seen === MAX_DECLARATIONS) break;
  }
  const ours = preferring([...found.values()], ({ row }) => !viewpoint.isOtherProgram(row));
  // The comment on one block of a namespace is about that block, unless it is written as documentation.
  const worthy =
    target.kind === "namespace"
      ? ours.map((block) =>
          /^\/(?:\*[*!]|\/[/!])/.test(block.comment ?? "") ? block : { ...block, comment: undefined },
        )
      : ours;
  return sortedBy(worthy, ({ row, isDefinition, path }) => [
    !viewpoint.owns(row),
    isDefinition,
    viewpoint.distanceTo(path),
  ]);
}

/** What only inactive code declares is shown as it is written. */
export function unparsedDeclarations(snapshot: Snapshot, target: Target): Found<Declaration>[] {
  const { definitions, declarations } = declarationSitesOf(snapshot, target);
  return [...declarations, ...definitions].slice(0, 2).map(({ path, row, range, roles }) => {
    const lines = splitLines(snapshot.textOf(path) ?? "");
    const line = lines[range.start.line] ?? "";
    const lineStart = lines.slice(0, range.start.line).reduce((sum, { length }) => sum + length + 1, 0);
    const signature = line.replace(/\s*(?:[{;]|\/[/*]).*/, "");
    const site = {
      kind: "function",
      start: lineStart + line.search(/\S/),
      name: lineStart + range.start.character,
      end: lineStart + signature.length,
    } as const;
    const comment = findComment(new Tokens(lines.join("\n")), site);
    const name = line.slice(range.start.character, range.end.character);
    return {
      id: target.id,
      name,
      kind: site.kind,
      scope: "",
      range,
      extent: range,
      isDefinition: (roles & Role.Definition) !== 0,
      signature: signature.trim(),
      comment,
      path,
      row,
    };
  });
}

/** The definition of the record or enum that an alias is another name for. */
export function aliasedType(
  snapshot: Snapshot,
  { kind, typeEntity, signature }: Declaration,
  depth = 0,
): Found<Declaration> | undefined {
  if (kind !== "typedef" || /[*&[(]/.test(signature) || typeEntity === undefined || depth > MAX_ALIASES)
    return undefined;
  const type = declarationsOf(snapshot, { id: typeEntity, kind: snapshot.describe(typeEntity)?.kind }).find(
    ({ isDefinition }) => isDefinition,
  );
  return type?.kind === "typedef" ? aliasedType(snapshot, type, depth + 1) : type;
}

export function documentationSource(snapshot: Snapshot): DeclarationSource {
  const declarationsOfId = (id: EntityId): Declaration[] =>
    declarationsOf(snapshot, { id, kind: snapshot.describe(id)?.kind });
  return {
    declarationsOf: declarationsOfId,
    named(name, from) {
      const matches = snapshot
        .entitiesNamed(nameId(name.replace(/.*::/, "")))
        .filter((entity) => `::${qualifiedName(entity)}`.endsWith(`::${name.replace(/^::/, "")}`));
      const outerScope = (entity: (typeof matches)[number]): string =>
        qualifiedName(entity).slice(0, -name.length);
      const inScope = preferring(matches, (entity) =>
        `${qualifiedName(from)}::`.startsWith(outerScope(entity)),
      );
      const nearest = sortedBy(
        preferring(inScope, ({ kind }) => kind !== "constructor" || from.kind === "constructor"),
        (entity) => [-outerScope(entity).length],
      );
      return nearest
        .filter((entity) => outerScope(entity) === outerScope(nearest[0]!))
        .slice(0, MAX_OVERLOADS)
        .flatMap(({ id }) => declarationsOfId(id));
    },
  };
}
