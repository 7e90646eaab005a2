import { type Copy, type Doc, emptyDoc, type Entry, isEmptyDoc } from "../../syntax/comments/doc.js";
import { parseComment } from "../../syntax/comments/parse.js";
import { Rank, rankComment } from "../../syntax/comments/rank.js";
import { type Declaration, type EntityId, qualifiedName } from "../../base/entity.js";
import { applyCopy, chooseOverload, splitTarget } from "./copy.js";
import { parameterNames } from "./signature.js";

export interface DeclarationSource {
  declarationsOf(id: EntityId): Declaration[];
  /** All overloads of a possibly qualified name, as seen from a declaration. */
  named(name: string, from: Declaration): Declaration[];
}

export interface Documentation {
  doc: Doc;
  /** The qualified name of the overridden method whose text this is. */
  inheritedFrom?: string;
}

/** Bounds the look-ups for one hover, however copies and bases branch. */
const MAX_VISITS = 64;

interface Search {
  source: DeclarationSource;
  /** The entities that wait for this result. Meeting one again is a cycle. */
  path: Set<EntityId>;
  visits: number;
}

/** The documentation of one entity, given its declarations, best first. */
export function findDocumentation(
  declarations: Declaration[],
  source: DeclarationSource,
): Documentation | undefined {
  return visit(declarations, { source, path: new Set(), visits: 0 });
}

function visit(declarations: Declaration[], search: Search): Documentation | undefined {
  const id = declarations[0]?.id;
  if (id === undefined || search.path.has(id) || search.visits++ >= MAX_VISITS) return undefined;
  search.path.add(id);
  const own = bestComment(declarations);
  const written = own && resolveCopies(own.doc, own.declaration, search);
  const borrowed =
    written && own.rank >= Rank.Plain && !isEmptyDoc(written)
      ? undefined
      : (fromParent(declarations, search) ?? fromBase(declarations, search));
  search.path.delete(id);
  return borrowed ?? (written && !isEmptyDoc(written) ? { doc: written } : undefined);
}

interface Candidate {
  declaration: Declaration;
  doc: Doc;
  rank: Rank;
}

function bestComment(declarations: Declaration[]): Candidate | undefined {
  let best: Candidate | undefined;
  for (const declaration of declarations) {
    if (declaration.comment === undefined) continue;
    const rank = isAside(declaration) ? Rank.Remark : rankComment(declaration.comment);
    if (rank <= (best?.rank ?? Rank.Noise)) continue;
    const doc = withOwnEntry(parseComment(declaration.comment), declaration);
    if (!isEmptyDoc(doc)) best = { declaration, doc, rank };
  }
  return best;
}

/** kernel-doc writes a comment on a member as `@name: text`. */
function withOwnEntry(doc: Doc, { kind, name }: Declaration): Doc {
  const own = kind === "field" || kind === "enumerator" ? entryFor(name, doc.parameters) : undefined;
  if (!own) return doc;
  return { ...doc, description: [...own.body, ...doc.description], parameters: [] };
}

/** A plain comment that tells where the entity is or comes from, and not what it does. */
function isAside({ comment = "" }: Declaration): boolean {
  return /^\/[/*]\s+(?:forward[- ]decl\w*|(?:defined|implemented|declared) in \S+|see \S+\.h\w*|(?:from|implements|overrides) [\w:]+|[\w:]+ (?:overrides?|implementation|interface)|static|virtual|override)[.:]?\s*(?:\*\/)?$/i.test(
    comment,
  );
}

function resolveCopies(doc: Doc, from: Declaration, search: Search): Doc {
  // From the last, so that the positions of the earlier ones hold.
  return doc.copies.reduceRight<Doc>((result, copy) => applyCopy(result, copy, copied(copy, from, search)), {
    ...doc,
    copies: [],
  });
}

function copied({ target }: Copy, from: Declaration, search: Search): Doc | undefined {
  const { name, parameters } = splitTarget(target);
  const others = search.source.named(name, from).filter(({ id }) => !search.path.has(id));
  for (const id of chooseOverload(others, parameters)) {
    const known = search.source.declarationsOf(id);
    const found = visit(known.length > 0 ? known : others.filter((other) => other.id === id), search);
    if (found) return found.doc;
  }
  return undefined;
}

/** The `@param`, `@tparam` or `@name:` text in the comment of the function, template or record. */
function fromParent(declarations: Declaration[], search: Search): Documentation | undefined {
  const { kind, name, parent } = declarations[0]!;
  const isMember = kind === "field" || kind === "enumerator";
  if (parent === undefined || !(isMember || kind === "parameter" || kind === "template-parameter"))
    return undefined;
  let owners = search.source.declarationsOf(parent);
  // Members of an anonymous struct or union are documented with the record around it.
  for (let depth = 0; owners.length > 0 && depth < 4; depth++) {
    const found = visit(owners, search);
    const entries =
      kind === "template-parameter"
        ? [...(found?.doc.templateParameters ?? []), ...(found?.doc.parameters ?? [])]
        : (found?.doc.parameters ?? []);
    const entry =
      entryFor(name, entries) ?? (kind === "parameter" ? renamedEntry(name, owners, entries) : undefined);
    if (entry?.body.length) return { ...found, doc: { ...emptyDoc(), description: entry.body } };
    const { name: ownerName, parent: outer } = owners[0]!;
    owners =
      isMember && outer !== undefined && !/^\w+$/.test(ownerName) ? search.source.declarationsOf(outer) : [];
  }
  return undefined;
}

function entryFor(name: string, entries: Entry[]): Entry | undefined {
  return (
    entries.find((entry) =>
      entry.name.split(",").some((written) => written.replace(/\.\.\.$/, "") === name),
    ) ?? entries.find((entry) => entry.name.endsWith(`.${name}`))
  );
}

/** A definition may name a parameter differently from the documented declaration. */
function renamedEntry(name: string, owners: Declaration[], entries: Entry[]): Entry | undefined {
  const lists = owners.map(parameterNames);
  const position = lists.find((names) => names.includes(name))?.indexOf(name) ?? -1;
  return lists.map((names) => entryFor(names[position] ?? "", entries)).find(Boolean);
}

function fromBase(declarations: Declaration[], search: Search): Documentation | undefined {
  const { kind } = declarations[0]!;
  if (kind !== "method" && kind !== "destructor") return undefined;
  for (const id of new Set(declarations.flatMap(({ bases }) => bases ?? []))) {
    const base = search.source.declarationsOf(id);
    const found = visit(base, search);
    if (found) return { inheritedFrom: qualifiedName(base[0]!), ...found };
  }
  return undefined;
}
