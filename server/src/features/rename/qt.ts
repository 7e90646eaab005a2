import { preferring } from "../../base/collections.js";
import { isRecord, isType, type EntityId } from "../../base/entity.js";
import { nameId } from "../../base/facts.js";
import { isConfirmedName } from "../../index/unresolved.js";
import type { Snapshot } from "../../index/snapshot.js";
import { fitsSignature, isSignatureMacro } from "../../syntax/qt.js";
import { basesOf } from "../hierarchy.js";
import { spellingOf, type Word } from "./words.js";

/** What a word in the argument of `SIGNAL` or `SLOT` may name. Undefined for any other word. */
export function entitiesInSignature(snapshot: Snapshot, word: Word): EntityId[] | undefined {
  const { source, token, path } = word;
  const { tokens } = source;
  const opening = source.brackets
    .ancestors(token)
    .find((at) => isSignatureMacro(source.wordBefore(at)) && source.callEnd(tokens.next(at)) !== undefined);
  if (opening === undefined || !snapshot.viewpoint.isCpp(path)) return undefined;
  const namesakes = snapshot.entitiesNamed(nameId(spellingOf(word)));
  if (token !== tokens.next(opening))
    return namesakes.flatMap(({ id, kind }) => (isType(kind) || kind === "namespace" ? id : []));

  const methods = preferring(
    namesakes.flatMap(({ id, kind }) => (kind === "method" ? (snapshot.describe(id) ?? []) : [])),
    ({ signature }) => fitsSignature(source, token, signature),
  );
  const receiver = receiverOf(snapshot, word, tokens.previous(opening));
  const lineage = receiver === undefined ? [] : [receiver, ...basesOf(snapshot, receiver)];
  const owner = lineage.find((id) => methods.some(({ parent }) => parent === id));
  // Qt looks the method up at run time, so it may be a subclass's.
  return methods.flatMap(({ id, parent }) => (owner === undefined || parent === owner ? id : []));
}

/** The class of the argument before the macro. Behind another such macro, it is that of `this`. */
function receiverOf(snapshot: Snapshot, { source, path, facts }: Word, macro: number): EntityId | undefined {
  const { tokens, brackets } = source;
  if (source.wordBefore(macro) !== ",") return undefined;
  const last = tokens.previous(tokens.previous(macro));
  const name = source.word(last) === ")" ? tokens.previous(brackets.opening(last) ?? last) : last;
  const isThis = source.word(name) === "this" || isSignatureMacro(source.word(name));
  const entity = isThis
    ? facts[0]?.container
    : snapshot.occurrencesAt(path, source.rangeOf(name).start).find(isConfirmedName)?.entity;
  const named = entity === undefined ? undefined : snapshot.describe(entity);
  const type = isThis ? named?.parent : named?.typeEntity;
  return type !== undefined && isRecord(snapshot.describe(type)?.kind) ? type : undefined;
}
