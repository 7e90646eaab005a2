import { decodeBytes } from "../../base/encoding.js";
import type { Declaration, EntityId } from "../../base/entity.js";
import { Role, type FileFacts } from "../../base/facts.js";
import { positionKey } from "../../base/position.js";
import { findComment } from "../../syntax/comments/attach.js";
import { writtenInitializer } from "../../syntax/initializer.js";
import { readMacro } from "../../syntax/macro-directives.js";
import type { SourceText } from "../../syntax/source-text.js";
import { UnmappedError, type TokenMap } from "../../syntax/token-map.js";
import type { MovedIds } from "./ids.js";

const GUESSED = Role.Declaration | Role.Unconfirmed;

/** The facts in a file, at the places and with the comments of its new text. Throws an `UnmappedError`. */
export function withNewText(facts: FileFacts, map: TokenMap, contentHash: string): FileFacts {
  const guessed = new Set(
    facts.occurrences.flatMap(({ entity, roles, range }) =>
      (roles & GUESSED) === GUESSED ? `${entity} ${positionKey(range.start)}` : [],
    ),
  );
  return {
    ...facts,
    contentHash,
    occurrences: facts.occurrences.map((use) => ({
      ...use,
      range: map.range(use.range),
      receiver: use.receiver && map.position(use.receiver),
    })),
    declarations: facts.declarations.map((one) =>
      movedDeclaration(one, map, guessed.has(`${one.id} ${positionKey(one.range.start)}`)),
    ),
    includes: facts.includes.map((include) => ({ ...include, range: map.range(include.range) })),
    inactive: facts.inactive.map((range) => map.range(range)),
    flows: facts.flows?.map((flow) => ({ ...flow, range: map.range(flow.range) })),
  };
}

/** The facts of any file, with the new ids. `movePlaces` moves the places that a type's name may spell. */
export function withNewIds(facts: FileFacts, ids: MovedIds, movePlaces: (text: string) => string): FileFacts {
  const idOf = <Id extends EntityId | undefined>(id: Id): Id => (ids.changed.get(id!) ?? id) as Id;
  return {
    ...facts,
    occurrences: facts.occurrences.map((use) => ({
      ...use,
      entity: idOf(use.entity),
      container: idOf(use.container),
    })),
    declarations: facts.declarations.map((one) => ({
      ...one,
      id: idOf(one.id),
      parent: idOf(one.parent),
      typeEntity: idOf(one.typeEntity),
      bases: one.bases?.map(idOf),
      usr: one.usr && (ids.changed.has(one.id) || ids.changed.has(one.parent!) ? ids.usr(one.usr) : one.usr),
      signature: movePlaces(one.signature),
      deducedType: one.deducedType && movePlaces(one.deducedType),
    })),
    flows: facts.flows?.map(({ range, from, to }) => ({
      range,
      from: { ...from, entity: idOf(from.entity) },
      to: { ...to, entity: idOf(to.entity) },
    })),
  };
}

function movedDeclaration(old: Declaration, map: TokenMap, isGuessed: boolean): Declaration {
  const moved = { ...old, range: map.range(old.range), extent: map.range(old.extent) };
  if (old.predefined) return moved;
  const [was, is] = [readFrom(map.before, old, isGuessed), readFrom(map.after, moved, isGuessed)];
  // The old text must explain what is stored, or extraction has done something that this does not repeat.
  if (was.comment !== old.comment || !old.signature.endsWith(was.tail) || was.undefs !== is.undefs)
    throw new UnmappedError();
  const signature = old.signature.slice(0, old.signature.length - was.tail.length) + is.tail;
  return { ...moved, signature, comment: is.comment, macro: old.macro && { ...old.macro, body: is.tail } };
}

/** What extraction takes from the text: the comment, the end of the signature, and the count in a macro's id. */
function readFrom(
  source: SourceText,
  { kind, local, name, range, extent }: Declaration,
  isGuessed: boolean,
): { comment?: string; tail: string; undefs?: number } {
  const { tokens, lines } = source;
  const site = {
    kind,
    local,
    start: lines.offset(extent.start),
    name: lines.offset(range.start),
    end: lines.offset(extent.end),
  };
  const last = tokens.indexFrom(lines.offset(range.end) - 1);
  if (isGuessed) return { tail: source.code(tokens.indexFrom(site.start), last) };
  const found = findComment(tokens, site);
  const comment = found && decodeBytes(found);
  if (kind === "macro")
    return { comment, tail: readMacro(source, last).body, undefs: source.undefsBefore(name, site.name) };
  const hasInitializer = kind === "variable" || kind === "field" || kind === "enumerator";
  return { comment, tail: hasInitializer ? writtenInitializer(source, last, site.end) : "" };
}
