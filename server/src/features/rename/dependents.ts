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
 * What a class template overrides in a dependent base, or befriends, is settled only by each instantiation,
 * of which the index has no declarations. These are found among the functions of one name.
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
    const isOpenMethod = own.kind === "method" && !own.bases && IN_CLASS_TEMPLATE.test(own.usr ?? "@ST>");
    if (own.row.declarationsOnly || !(isOpenMethod || isOnlyFriend(own))) return [];
    const alike = functions.filter(
      (other) =>
        other !== own &&
        other.kind === own.kind &&
        arityOf(other) === arityOf(own) &&
        snapshot.viewpoint.meet(other.path, own.path),
    );
    if (!isOpenMethod) {
      const befriended = alike.filter((other) => other.scope === own.scope && !isOnlyFriend(other));
      return { own, candidates: befriended.map(({ id }) => id) };
    }
    const bases = own.parent === undefined ? [] : basesOf(snapshot, own.parent);
    const isTemplate = ({ usr }: Declared): boolean => usr === undefined || IN_CLASS_TEMPLATE.test(usr);
    const virtuals = alike.filter((other) => other.parent !== own.parent && isVirtual(other));
    const inherited = virtuals.filter((other) => bases.includes(other.parent ?? 0));
    // Had it overridden a method of a plain base, the compiler would have said so.
    const dependent = inherited.filter(isTemplate);
    const candidates = dependent.length > 0 || !isOverride(own) ? dependent : virtuals;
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
