import { memoize, preferring, sortedBy } from "../../base/collections.js";
import type { CompletionKind } from "../../base/completion.js";
import { isType, lastPart, qualifiedName, type Entity, type EntityKind } from "../../base/entity.js";
import { nameId, Role } from "../../base/facts.js";
import { isHeader, languageOf } from "../../build/flags/language.js";
import type { Snapshot } from "../../index/snapshot.js";
import type { StandardName } from "../../syntax/standard-library.js";
import type { HeaderSpeller } from "./spelling.js";

/** A name that a header declares outside any class. */
export interface Includable extends Pick<StandardName, "name" | "scope" | "kind" | "brackets"> {
  /** With its quotes or brackets. Undefined if the file has it already. */
  header: string | undefined;
}

/** The file that wants a name. */
export interface Includer {
  path: string;
  isCpp: boolean;
  /** The files that its unit reads before or in it. */
  seen: Set<string>;
  speller: HeaderSpeller;
}

export const INCLUDABLE_KINDS: EntityKind[] = [
  "class",
  "struct",
  "union",
  "enum",
  "enumerator",
  "typedef",
  "function",
  "variable",
  "concept",
  "macro",
];
const GUARD = /_H(?:H|PP|XX)?_*$|INCLUDED/;
const MAX_USERS = 4;

/** For each entity, how the file can get it, or undefined if no header offers it. */
export function includables(
  snapshot: Snapshot,
  entities: Entity[],
  includer: Includer,
): (Includable | undefined)[] {
  const { path, isCpp, seen, speller } = includer;
  const isNamespace = memoize((scope: string) =>
    snapshot
      .entitiesNamed(nameId(lastPart(scope)))
      .some((one) => one.kind === "namespace" && qualifiedName(one) === scope),
  );
  const isOffered = ({ name, scope, kind }: Entity): boolean =>
    INCLUDABLE_KINDS.includes(kind) &&
    /^(?!operator\b)[\w$]+$/.test(name) &&
    !(kind === "macro" && GUARD.test(name)) &&
    (!scope || (isCpp && !/^(?:std|__\w+)\b/.test(scope) && isNamespace(scope)));
  snapshot.preloadDeclarations(entities.filter(isOffered).map(({ id }) => id));

  return entities.map((entity) => {
    if (!isOffered(entity)) return undefined;
    const { id, name, scope, kind } = entity;
    // `struct node;` does not make a header the type's.
    const defining = isType(kind)
      ? snapshot.rowsOf(id, Role.Definition).filter((row) => isHeader(row.path))
      : [];
    const rows = (defining.length > 0 ? defining : snapshot.rowsOf(id, Role.Declaration)).filter(
      (row) => isHeader(row.path) && row.path !== path && row.variant.path === row.path,
    );
    const brackets = kind === "function" ? "()" : "";
    const found = {
      name,
      scope,
      kind: kind === "union" ? "struct" : (kind as CompletionKind),
      brackets,
    } as const;
    if (rows.some((row) => seen.has(row.path))) return { ...found, header: undefined };
    const usable = rows.filter((row) => !/\.(?:inc|def)$/.test(row.path) && (isCpp || !languageOf(row.path)));
    const [best] = sortedBy(
      preferring(usable, (row) => !row.declarationsOnly),
      (row) => [snapshot.viewpoint.distanceTo(row.path)],
    );
    const users = (): string[] =>
      sortedBy(new Set(snapshot.project.symbols.someUsersOf(id, MAX_USERS)), (user) => [
        snapshot.viewpoint.distanceTo(user),
      ]);
    const header = best && speller.spell(best.path, best.declarationsOnly, users);
    if (header === undefined) return undefined;
    // The line may be newer than the last parse.
    return { ...found, header: speller.own.includes(header) ? undefined : header };
  });
}

export function standardIncludable(name: StandardName, { speller }: Includer): Includable {
  return { ...name, header: speller.standard(name) };
}

/**
 * What must be put before a name in `scope` that is written after `lead`, such as `chrono::`, where `namespaces` are
 * open. Undefined if `lead` names another scope.
 */
export function missingQualifier(scope: string, lead: string, namespaces: string[]): string | undefined {
  const [own, ...open] = [scope, "", ...(lead.startsWith("::") ? [] : namespaces)].map(
    (one) => one && `${one}::`,
  );
  if (lead) return open.some((outer) => outer + lead.replace(/^::/, "") === own) ? "" : undefined;
  return own!.slice(Math.max(...open.map((outer) => (own!.startsWith(outer) ? outer.length : 0))));
}
