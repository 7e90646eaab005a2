import { preferring } from "../../base/collections.js";
import { isFunction, isRecord, type EntityId } from "../../base/entity.js";
import { nameId, Role, type Occurrence } from "../../base/facts.js";
import type { Found } from "../../index/snapshot.js";
import { isConfirmedName } from "../../index/unresolved.js";
import type { RenameContext } from "./context.js";
import { isInScope, localScope } from "./local-scope.js";
import { entitiesInSignature } from "./qt.js";
import { Refusal } from "./refusal.js";
import {
  couldName,
  entitiesOfPath,
  isPragmaWord,
  isQualified,
  oldStyleParameterAt,
  usingBefore,
} from "./syntax.js";
import { isInactive, isPlaceholder, mentionAt, spellingOf, type Word } from "./words.js";

/** Why only the text suggests that a token is a use. */
export type Doubt = "inactive" | "macro" | "unresolved";

export interface Verdict {
  word: Word;
  doubt?: Doubt;
  /** For a using-declaration that brings in other overloads too, its text up to the name. */
  sharedUsing?: string;
}

/** The tokens that are, or may be, the symbol's name. Throws a `Refusal` if one of them is another's too. */
export function judge(context: RenameContext): Verdict[] {
  return context.meanings.words.flatMap((word) => judgeWord(context, word) ?? []);
}

function judgeWord(context: RenameContext, word: Word): Verdict | undefined {
  const { meanings, family } = context;
  // What an instantiation has picked counts for more than the overloads that it had to pick from.
  const known = preferring(meanings.of(word), ({ roles }) => !(roles & Role.Candidate));
  const ids = [...known.map(({ entity }) => entity), ...family.macrosAt(word)];
  if (ids.length === 0) return isPlaceholder(word) ? undefined : guess(context, word);
  const other = ids.find((id) => !family.has(id, word.path));
  if (other === undefined) return { word };
  if (!ids.some((id) => family.has(id, word.path))) {
    // `#ifdef _WIN32`, `#define open_file …` may well stand in for our function.
    const isStandIn =
      isInactive(word) && word.directive === "define" && !word.macro && isInReach(context, word);
    return isStandIn ? { word, doubt: "inactive" } : undefined;
  }
  const sharedUsing = known.every(({ kind }) => isFunction(kind)) ? usingBefore(word) : undefined;
  if (sharedUsing) return { word, sharedUsing };
  if (known.every(({ roles }) => roles & Role.Candidate)) return { word, doubt: "unresolved" };
  throw shared(context, word, other);
}

function shared(context: RenameContext, word: Word, other: EntityId): Refusal {
  const start = `"${context.name}" at ${context.place(word)}`;
  const title = context.title(other);
  if (word.macro)
    return new Refusal(
      `${start}, in the macro ${spellingOf(word.macro)}, means ${title} in another expansion.`,
    );
  const isArgument = context.meanings.calls.around(word).length > 0;
  return new Refusal(
    `${start} also means ${title}${isArgument ? "" : ", depending on a template's arguments"}.`,
  );
}

function guess(context: RenameContext, word: Word): Verdict | undefined {
  const quoted = entitiesInSignature(context.snapshot, word);
  if (quoted) {
    const ours = quoted.filter((id) => context.family.has(id, word.path));
    if (ours.length === 0) return undefined;
    return isInactive(word)
      ? { word, doubt: "inactive" }
      : ours.length < quoted.length
        ? { word, doubt: "unresolved" }
        : { word };
  }
  const parameter = oldStyleParameterAt(context.snapshot, word);
  if (parameter) return context.family.kinds.has(parameter.id) ? { word } : undefined;
  if (!maybeOurs(context, word)) return undefined;
  if (isInactive(word)) return { word, doubt: "inactive" };
  const named = entitiesOfPath(context.snapshot, context.text, word);
  if (named.length > 0 && named.every(({ id }) => context.family.has(id, word.path))) return { word };
  if (isAsserted(context, word) && isOnlyChoice(context, word)) return { word };
  if (word.macro || context.meanings.calls.around(word).length > 0) return { word, doubt: "macro" };
  if (word.directive) return { word, doubt: "unresolved" };
  const error = context.surroundings.errorAround(word.path);
  if (error) {
    throw new Refusal(
      `The index is incomplete: the compiler could not resolve "${context.name}" at ${context.place(word)}, in code that has errors. The first is ${error}`,
    );
  }
  return isOnlyChoice(context, word) ? { word } : { word, doubt: "unresolved" };
}

/** `NDEBUG` drops the argument of the library's `assert`, which is plain code of its place all the same. */
function isAsserted(
  { snapshot, meanings: { calls }, declarations, surroundings }: RenameContext,
  word: Word,
): boolean {
  const callees = word.directive ? [] : calls.around(word);
  return (
    callees.length > 0 &&
    callees.every((callee) => spellingOf(callee) === "assert") &&
    calls
      .definitionsOf("assert")
      .every(({ row, path }) => row.declarationsOnly || !snapshot.viewpoint.meet(path, word.path)) &&
    declarations.some(({ path, range }) => snapshot.occurrencesAt(path, range.start).some(isConfirmedName)) &&
    !surroundings.errorAround(word.path)
  );
}

function maybeOurs(context: RenameContext, word: Word): boolean {
  const { snapshot, family, meanings, declarations } = context;
  if (/^(?:error|warning|line)$/.test(word.directive ?? "") || isPragmaWord(word)) return false;
  const local = word.facts.find(({ kind, roles }) => kind && roles & Role.Unconfirmed);
  if (local) return family.kinds.has(local.entity) || standsInForOurs(context, local);
  const isCpp = snapshot.viewpoint.isCpp(word.path);
  const kinds = [...family.kinds.values()].filter((kind) => couldName(word, kind, isCpp));
  if (kinds.length === 0) return false;
  const mention = mentionAt(word);
  // An argument that its macro only pastes or quotes.
  if (mention && mention.roles & Role.Link) return false;
  if (declarations.every((declaration) => declaration.local)) {
    const isMember = kinds.includes("field") || kinds.includes("method");
    return (
      (isMember || !isQualified(word)) &&
      declarations.some((declaration) => isInScope(localScope(context.text, declaration, isMember), word))
    );
  }
  const { entities = [], isLikely = false } = mention ? meanings.unresolved.resolve(mention) : {};
  if (entities.some(({ id }) => family.has(id, word.path))) return true;
  if (mention && mention.roles & Role.Directive && !kinds.includes("macro")) return false;
  if (isLikely && entities.some(({ kind }) => kind !== "macro")) return false;
  if (mention && isInLibraryClass(context, mention)) return false;
  const isBareField = !isCpp && !isQualified(word) && kinds.every((kind) => kind === "field");
  if (isBareField && !((mention?.roles ?? 0) & (Role.Member | Role.Argument))) return false;
  return isInReach(context, word);
}

/** A local that another branch of an `#if` declares for the same block as ours. */
function standsInForOurs(
  { snapshot, text, declarations }: RenameContext,
  { entity, roles }: Occurrence,
): boolean {
  const other = roles & Role.Inactive ? snapshot.describe(entity) : undefined;
  if (!other) return false;
  const { last } = localScope(text, other);
  return declarations.some(
    (own) => own.local && own.path === other.path && localScope(text, own).last === last,
  );
}

/** `std::decay<T>::type` is not our `type`, whatever `T` is. */
function isInLibraryClass(
  { snapshot }: RenameContext,
  { roles, path, receiver }: Found<Occurrence>,
): boolean {
  const owners =
    roles & Role.Qualified && receiver ? snapshot.occurrencesAt(path, receiver).filter(isConfirmedName) : [];
  return (
    owners.length > 0 &&
    owners.every(({ entity, kind }) => isRecord(kind) && snapshot.describe(entity)?.row.declarationsOnly)
  );
}

function isInReach({ snapshot, declarations }: RenameContext, word: Word): boolean {
  return declarations.some(({ path, local }) => !local && snapshot.viewpoint.meet(path, word.path));
}

/** Code that compiles names something. If all that has the name is ours, that is no guess. */
function isOnlyChoice({ snapshot, family, meanings, name }: RenameContext, word: Word): boolean {
  const mention = mentionAt(word);
  if (!mention) return word.facts.some(({ entity }) => family.kinds.has(entity));
  const { entities, isLikely } = meanings.unresolved.resolve(mention);
  // What stands alone in other macros' parentheses may be mere text.
  if (!(isLikely || (mention.roles & Role.Argument && !isQualified(word))) || entities.length === 0)
    return false;
  const rivals = isQualified(word)
    ? entities
    : snapshot
        .entitiesNamed(nameId(name))
        .filter(
          ({ kind }) => kind !== "constructor" && couldName(word, kind, snapshot.viewpoint.isCpp(word.path)),
        )
        .filter(({ id }) =>
          snapshot.rowsOf(id, Role.Declaration).some(({ path }) => snapshot.viewpoint.meet(path, word.path)),
        );
  return [...entities, ...rivals].every(({ id }) => family.has(id, word.path));
}
