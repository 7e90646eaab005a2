// Qt's `SIGNAL(changed(int))` and `SLOT(update())` turn a method's name into a string, which no compiler resolves.
import { preferring } from "../../base/collections.js";
import { isRecord, isType, type Declaration, type EntityId } from "../../base/entity.js";
import { nameId } from "../../base/facts.js";
import { isConfirmedName } from "../../index/unresolved.js";
import type { Snapshot } from "../../index/snapshot.js";
import { splitSignature } from "../../syntax/signature.js";
import { basesOf } from "../hierarchy.js";
import { spellingOf, type Word } from "./words.js";

export function isSignatureMacro(name: string): boolean {
  return name === "SIGNAL" || name === "SLOT" || name === "METHOD";
}

/** What a word in the argument of such a macro may name. Undefined for any other word. */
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

  const written = parametersOf(source.code(token, source.callEnd(token)!), spellingOf(word));
  const methods = preferring(
    namesakes.flatMap(({ id, kind }) => (kind === "method" ? (snapshot.describe(id) ?? []) : [])),
    (method) => fits(method, written),
  );
  const receiver = receiverOf(snapshot, word, tokens.previous(opening));
  const lineage = receiver === undefined ? [] : [receiver, ...basesOf(snapshot, receiver)];
  const owner = lineage.find((id) => methods.some(({ parent }) => parent === id));
  // Qt looks the method up at run time, so it may be a subclass's.
  return methods.flatMap(({ id, parent }) => (owner === undefined || parent === owner ? id : []));
}

/** Without what Qt leaves out when it compares signatures. */
function parametersOf(signature: string, name: string): string[] {
  const parameters = splitSignature(signature, name)?.parameters ?? [];
  return parameters.map((one) => one.replace(/\bconst\b|^void$|[&\s]/g, "")).filter(Boolean);
}

function fits({ signature, name }: Declaration, written: string[]): boolean {
  const declared = parametersOf(signature, name);
  return (
    written.length <= declared.length &&
    declared.every((one, at) => (at < written.length ? one.startsWith(written[at]!) : one.includes("=")))
  );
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
