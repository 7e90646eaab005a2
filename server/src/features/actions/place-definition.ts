import { basename, extname } from "node:path";
import type { Action, DefinitionDraft, FileEdit, Refactoring } from "../../base/action.js";
import { sortedBy } from "../../base/collections.js";
import type { Declaration } from "../../base/entity.js";
import { nameId, Role } from "../../base/facts.js";
import { isCxx, isSource, languageOf } from "../../build/flags/language.js";
import type { Found, Snapshot } from "../../index/snapshot.js";
import {
  editIn,
  endWithComments,
  indentAt,
  layOutFunction,
  reindent,
  styleOf,
  withCommentsAbove,
} from "../../syntax/code-style.js";
import { addInclude, conditionsAround } from "../../syntax/includes.js";
import { Tokens } from "../../syntax/lexer.js";
import { openScopes } from "../../syntax/open-scopes.js";
import type { SourceText } from "../../syntax/source-text.js";
import { counterpart, isPair } from "../counterpart.js";
import { namedHeaders } from "../headers/header-search.js";
import { HeaderSpeller } from "../headers/spelling.js";

interface Place {
  path: string;
  offset: number;
  /** It is the start of a definition, and not the end of something. */
  isBefore?: boolean;
  /** How many of the function's namespaces are open there. */
  depth: number;
  indent: string;
}

/** Completes a refactoring by finding the place of its definition. Undefined if there is one already, or no place. */
export function placeDefinition(
  snapshot: Snapshot,
  path: string,
  refactoring: Refactoring,
  isCpp: boolean,
): Action | undefined {
  const { title, kind, edits } = refactoring;
  const draft = refactoring.definition!;
  const isNew = draft.body === undefined;
  if (isNew && isDefined(snapshot, path, draft)) return undefined;
  // A body that is moved stays close to its class, where it sees what it saw before.
  const place =
    (isNew || !draft.mustStay ? besideNeighbour(snapshot, path, draft) : undefined) ??
    (draft.mustStay ? undefined : inCounterpart(snapshot, path, draft)) ??
    ownPlace(snapshot, path, draft);
  const isInline = place.path === path && draft.needsInline;
  if (isInline && (!isCpp || (!isNew && !draft.isMember))) return undefined;

  const source = snapshot.sourceOf(place.path);
  const file = { path: place.path, source };
  const style = styleOf(source, styleOf(snapshot.sourceOf(path)));
  const head = draft.heads[place.depth]!;
  const lead = isInline ? `inline ${head.lead}`.trim() : head.lead;
  const text = reindent(layOutFunction({ ...head, lead }, draft.body ?? "{\n}", style), "", place.indent);
  const isAtStart = source.bytes.slice(0, place.offset).trim() === "";
  const added: FileEdit[] = [];
  let inserted = place.isBefore
    ? `${text}\n\n${place.indent}`
    : isAtStart
      ? `${text}\n`
      : `\n\n${place.indent}${text}`;
  const header = place.path === path ? undefined : missingHeader(snapshot, path, place.path);
  if (header) {
    const include = addInclude(file, header);
    // Edits at one place would be ambiguous.
    if (source.lines.offset(include.range.start) < place.offset) added.push(include);
    else inserted = isAtStart ? `#include ${header}\n\n${inserted}` : `\n#include ${header}${inserted}`;
  }
  added.push(editIn(file, place.offset, place.offset, inserted));
  const where =
    place.path !== path
      ? `${isNew ? "in" : "to"} ${basename(place.path)}`
      : isNew
        ? "here"
        : "out of the class";
  return { title: `${title} ${where}`, kind, edits: [...edits, ...added] };
}

/** An inactive branch may have the definition for another platform, but one beside the declaration says nothing. */
function isDefined(snapshot: Snapshot, path: string, { entity, isMember }: DefinitionDraft): boolean {
  if (snapshot.occurrencesOf(entity, Role.Definition).length > 0) return true;
  const name = isMember ? undefined : snapshot.describe(entity)?.name;
  const guesses = name === undefined ? [] : snapshot.occurrencesOf(nameId(name), Role.Definition);
  return guesses.some((guess) => guess.path !== path);
}

function besideNeighbour(snapshot: Snapshot, path: string, draft: DefinitionDraft): Place | undefined {
  const isEligible = ({ path: other, isDefinition, range }: Found<Declaration>): boolean =>
    isDefinition && (draft.mustStay ? other === path && range.start.line > draft.name.line : isSource(other));
  const places = draft.neighbours.flatMap(({ entity, isBefore }) =>
    [...snapshot.declarationsOf(entity, Role.Definition)]
      .filter(isEligible)
      .flatMap(({ path: other, extent }) => {
        const source = snapshot.sourceOf(other);
        const { tokens } = source;
        const [first, last] = [source.tokenAt(extent.start), source.tokenAt(extent.end) - 1];
        if (source.word(last) !== "}" || conditionsAround(source, first) > 0) return [];
        // Macros and attributes may stand before the extent.
        const end = tokens.previous(first);
        const isClear = end < 0 || /^[;{}]?$/.test(source.word(end));
        const offset = isBefore
          ? endWithComments(source, last)
          : tokens.start(withCommentsAbove(source, first));
        const depth = (isBefore || isClear) && depthAt(source, offset, draft);
        const indent = indentAt(source, tokens.start(first));
        return typeof depth === "number" ? { path: other, offset, isBefore: !isBefore, depth, indent } : [];
      }),
  );
  // A header's functions may be spread over many sources, and then the nearest neighbour decides.
  return places.find((place) => isPair(path, place.path)) ?? places[0];
}

/** At the end of the innermost of the function's namespaces that the header's source opens. */
function inCounterpart(snapshot: Snapshot, path: string, draft: DefinitionDraft): Place | undefined {
  const sources = snapshot.project.units.all
    .map(({ command }) => command.file)
    .filter((file) => isPair(path, file));
  const other = snapshot.lookups.unrecorded(() => counterpart(snapshot, path, sources))?.path;
  const needsCpp = draft.isMember || draft.namespaces.length > 0 || extname(path) !== ".h";
  if (other === undefined || (needsCpp && !isCxx(languageOf(other) ?? "c"))) return undefined;
  const source = snapshot.sourceOf(other);
  const { tokens, brackets } = source;
  const isNamespace = (open: number): boolean =>
    /\bnamespace [\w: ]+\{$/.test(source.code(Math.max(0, open - 12), open));
  const blocks = brackets.pairs.filter(
    ([open]) => source.isIdentifier(tokens.previous(open)) && source.word(open) === "{" && isNamespace(open),
  );
  const places = [...blocks.map(([, close]) => close), tokens.count].flatMap((end): Place | [] => {
    const offset = end > 0 ? tokens.end(end - 1) : 0;
    const depth = conditionsAround(source, end) === 0 ? depthAt(source, offset, draft) : undefined;
    const last = tokens.previous(end);
    const indent = /^[;}]$/.test(source.word(last)) ? indentAt(source, tokens.start(last)) : "";
    return depth === undefined ? [] : { path: other, offset, depth, indent };
  });
  return sortedBy(places, ({ depth, offset }) => [-depth, -offset])[0];
}

function ownPlace(snapshot: Snapshot, path: string, { ownPlace, namespaces }: DefinitionDraft): Place {
  const source = snapshot.sourceOf(path);
  const offset = source.lines.offset(ownPlace);
  return { path, offset, depth: namespaces.length, indent: indentAt(source, offset) };
}

/** Undefined inside a class or a namespace that does not enclose the function. */
function depthAt(
  source: SourceText,
  offset: number,
  { namespaces, isMember, mustStay }: DefinitionDraft,
): number | undefined {
  const { enclosing, named, isDeclaring } = openScopes(new Tokens(source.bytes.slice(0, offset)));
  const open = enclosing[0]?.split("::").filter(Boolean) ?? [];
  const blocks = source.brackets.ancestors(source.tokens.indexFrom(offset));
  const isAnonymous = blocks.some((brace) => source.wordBefore(brace) === "namespace");
  if (!isDeclaring || (isAnonymous && !mustStay) || open.some((name, at) => name !== namespaces[at]))
    return undefined;
  // After `using namespace`, a class is found without its namespace. A free function would be a new one.
  const rest = namespaces
    .slice(open.length)
    .map((name) => `${name}::`)
    .join("");
  return isMember && named.includes(rest) ? namespaces.length : open.length;
}

function missingHeader(snapshot: Snapshot, header: string, path: string): string | undefined {
  const text = snapshot.textOf(path) ?? "";
  const isNamed = namedHeaders(text).some((written) => basename(written.slice(1, -1)) === basename(header));
  if (isNamed || snapshot.lookups.unrecorded(() => snapshot.viewpoint.meet(header, path))) return undefined;
  const command = snapshot.project.units.of(path)[0]?.command;
  return (
    (command && new HeaderSpeller(path, text, command).spell(header, false, () => [])) ??
    `"${basename(header)}"`
  );
}
