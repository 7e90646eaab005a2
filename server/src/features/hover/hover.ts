import { preferring, sortedBy, uniqueBy } from "../../base/collections.js";
import { isFunction, isRecord, qualifiedName, type Declaration, type EntityId } from "../../base/entity.js";
import { nameId, Role, type Occurrence } from "../../base/facts.js";
import { locationKey, splitLines, type Range } from "../../base/position.js";
import { searchFolders } from "../../build/flags/search-folders.js";
import type { Found, Snapshot } from "../../index/snapshot.js";
import { findComment } from "../../syntax/comments/attach.js";
import { Tokens } from "../../syntax/lexer.js";
import { expandMacroCall } from "../../syntax/macro-expansion.js";
import { declarationSitesOf } from "../definition.js";
import { headerFor } from "../header.js";
import { macroDefinitions, macroNamed } from "../macros.js";
import { meansSameType } from "../namesakes.js";
import { direct, includesAt, targetsOf, withoutTemplates, type Subject, type Target } from "../targets.js";
import { findDocumentation, type DeclarationSource } from "./documentation.js";
import { renderHover, renderIncludeHover, type HoverContent, type HoverFormat } from "./render.js";

/** A namespace can be declared in thousands of files. */
const MAX_DECLARATIONS = 40;
const MAX_TARGETS = 20;
const MAX_ALIASES = 8;
const MAX_CALL_LINES = 200;

export interface Hover {
  text: string;
  /** The name that it is about, if the subject was a place. */
  range: Range | undefined;
  isDocumented: boolean;
}

export function hover(snapshot: Snapshot, subject: Subject, format: HoverFormat): Hover | undefined {
  const all = withoutTemplates(direct(targetsOf(snapshot, subject)));
  const targets = preferring(all, ({ at }) => at && snapshot.viewpoint.owns(at.row)).slice(0, MAX_TARGETS);
  const contents = uniqueBy(
    targets.flatMap((target) => contentOf(snapshot, target) ?? []),
    ({ declaration }) => `${declaration.scope} ${declaration.signature}`,
  );
  if (contents.length > 0) {
    return {
      text: renderHover(contents, format),
      range: targets[0]!.at?.range,
      isDocumented: contents.some(({ documentation }) => documentation),
    };
  }
  const [include] = includesAt(snapshot, subject);
  return (
    include && { text: renderIncludeHover(include.path, format), range: include.range, isDocumented: true }
  );
}

function contentOf(snapshot: Snapshot, target: Target): HoverContent | undefined {
  const { viewpoint } = snapshot;
  const { at, kind } = target;
  const declarations = kind ? declarationsOf(snapshot, target) : unparsedDeclarations(snapshot, target);
  if (declarations.length === 0 && at && isRecord(kind)) {
    const name =
      splitLines(snapshot.textOf(at.path) ?? "")[at.range.start.line]?.slice(
        at.range.start.character,
        at.range.end.character,
      ) ?? "";
    declarations.push({
      ...at,
      id: target.id,
      kind: kind!,
      name,
      scope: "",
      extent: at.range,
      isDefinition: false,
      signature: `${kind} ${name}`,
    });
  }
  const isHere = (found: Found<Declaration>): boolean =>
    at !== undefined && locationKey(found) === locationKey(at);
  // A function's declaration has the default arguments; anything else says most where it is defined.
  const shown =
    declarations.find((found) => isHere(found) && (isFunction(kind) || found.isDefinition)) ??
    preferring(declarations, ({ isDefinition }) => isFunction(kind) || isDefinition)[0];
  if (!shown) return undefined;
  const isObjectiveC = viewpoint.unit?.command.language.startsWith("objective");
  const language = isObjectiveC ? "objective-c" : viewpoint.isCpp(viewpoint.path ?? shown.path) ? "cpp" : "c";
  if (at && at.roles & Role.TypeOf) return deducedContent(snapshot, shown, language);
  const isCall = kind === "macro" && at !== undefined && !(at.roles & (Role.Declaration | Role.Directive));
  const unit = viewpoint.unit ?? viewpoint.unitsOf(shown.row.variant.fingerprint)[0];
  const folders = unit ? searchFolders(unit.command) : [];
  return {
    declaration: { ...shown, size: shown.size ?? sizeOfAliased(snapshot, shown) },
    language,
    documentation: findDocumentation(
      kind === "macro" ? [shown, ...declarations.filter(({ row }) => row === shown.row)] : declarations,
      documentationSource(snapshot),
    ),
    expansion: isCall ? expansionAt(snapshot, at, shown) : undefined,
    header: headerFor(snapshot, declarations, folders),
  };
}

function declarationsOf(snapshot: Snapshot, target: Target): Found<Declaration>[] {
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
function unparsedDeclarations(snapshot: Snapshot, target: Target): Found<Declaration>[] {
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

function sizeOfAliased(
  snapshot: Snapshot,
  { kind, typeEntity, signature }: Declaration,
  depth = 0,
): number | undefined {
  if (kind !== "typedef" || /[*&[]/.test(signature) || typeEntity === undefined || depth > MAX_ALIASES)
    return undefined;
  const type = declarationsOf(snapshot, { id: typeEntity, kind: snapshot.describe(typeEntity)?.kind }).find(
    ({ isDefinition }) => isDefinition,
  );
  return type && (type.size ?? sizeOfAliased(snapshot, type, depth + 1));
}

function deducedContent(
  snapshot: Snapshot,
  variable: Declaration,
  language: HoverContent["language"],
): HoverContent | undefined {
  const { deducedType, underlyingType, typeEntity, id, range } = variable;
  if (!deducedType) return undefined;
  const declaration: Declaration = {
    id,
    name: "auto",
    kind: "typedef",
    scope: "",
    range,
    extent: range,
    isDefinition: true,
    signature: deducedType,
    underlyingType,
  };
  const source = documentationSource(snapshot);
  return {
    declaration,
    language,
    documentation:
      typeEntity === undefined ? undefined : findDocumentation(source.declarationsOf(typeEntity), source),
  };
}

function expansionAt(snapshot: Snapshot, at: Found<Occurrence>, own: Declaration): string | undefined {
  const { line, character } = at.range.start;
  const lines = splitLines(snapshot.textOf(at.path) ?? "").slice(line, line + MAX_CALL_LINES);

  return expandMacroCall(lines.join("\n").slice(character), (name) =>
    name === own.name ? own.macro : macroNamed(snapshot, name, at),
  );
}

function documentationSource(snapshot: Snapshot): DeclarationSource {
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
        .slice(0, MAX_TARGETS)
        .flatMap(({ id }) => declarationsOfId(id));
    },
  };
}
