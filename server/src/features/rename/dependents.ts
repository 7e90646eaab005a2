import type { Declaration, EntityId } from "../../base/entity.js";
import { nameId, Role } from "../../base/facts.js";
import type { Found, Snapshot } from "../../index/snapshot.js";
import { splitSignature } from "../../syntax/signature.js";
import { basesOf } from "../hierarchy.js";
import type { Words } from "./words.js";

type Declared = Found<Declaration>;

const IN_CLASS_TEMPLATE = /@S[TP]>/;

/** A declaration in a class template that stands for another function, and all that it could stand for. */
export interface Dependent {
  own: Declared;
  candidates: EntityId[];
}

/**
 * The index does not tell what a class template befriends, nor what it overrides in a parameter while nothing
 * instantiates it. These are found among the functions of one name.
 */
export function dependentsNamed(snapshot: Snapshot, text: Words, name: string): Dependent[] {
  const functions = snapshot
    .entitiesNamed(nameId(name))
    .flatMap(({ id, kind }) =>
      kind === "method" || kind === "function" ? (snapshot.describe(id) ?? []) : [],
    )
    .filter(({ path }) => snapshot.viewpoint.isCpp(path));
  if (functions.length < 2) return [];
  const has = (one: Declared, keyword: string): boolean =>
    [...snapshot.declarationsOf(one.id)].some((declaration) => headOf(text, declaration).includes(keyword));
  const isVirtual = (one: Declared): boolean =>
    one.bases !== undefined || /\bvirtual\b/.test(one.signature) || isOverride(one);
  const isOverride = (one: Declared): boolean =>
    !one.row.declarationsOnly && (has(one, "override") || has(one, "final"));
  const isOnlyFriend = (one: Declared): boolean =>
    !one.row.declarationsOnly &&
    snapshot
      .occurrencesOf(one.id)
      .every(({ roles }) => roles & (Role.Declaration | Role.Link) && !(roles & Role.Definition)) &&
    [...snapshot.declarationsOf(one.id)].every((declaration) => headOf(text, declaration).includes("friend"));

  return functions.flatMap((own) => {
    const isOpenMethod =
      own.kind === "method" &&
      IN_CLASS_TEMPLATE.test(own.usr ?? "@ST>") &&
      isOverride(own) &&
      basesOf(snapshot, own.id).length === 0;
    if (!isOpenMethod && !isOnlyFriend(own)) return [];
    const alike = functions.filter(
      (other) =>
        other !== own &&
        other.kind === own.kind &&
        arityOf(other) === arityOf(own) &&
        snapshot.viewpoint.meet(other.path, own.path),
    );
    const candidates = alike.filter((other) =>
      isOpenMethod
        ? other.parent !== own.parent && isVirtual(other)
        : other.scope === own.scope && !isOnlyFriend(other),
    );
    return { own, candidates: candidates.map(({ id }) => id) };
  });
}

/** The words of a declaration, up to its body. */
function headOf(text: Words, declaration: Declared): string[] {
  const { source, token } = text.tokenAt(declaration);
  let [first, last] = [token, token];
  while (!/^[;{}]?$/.test(source.wordBefore(first))) first = source.tokens.previous(first);
  while (!/^[;{}]?$/.test(source.wordAfter(last))) last = source.tokens.next(last);
  return source.code(first, last).split(/\W+/);
}

function arityOf({ signature, name }: Declaration): number {
  return splitSignature(signature, name)?.parameters.length ?? 0;
}
