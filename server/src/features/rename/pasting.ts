import { memoize, uniqueBy } from "../../base/collections.js";
import { nameId, Role } from "../../base/facts.js";
import { locationKey, type Location } from "../../base/position.js";
import type { RenameContext } from "./context.js";
import { Refusal } from "./refusal.js";
import { spellingOf, type Token, type Word } from "./words.js";

/** Refuses where macros make the name, or make other names from it, in ways that no edit of a token can follow. */
export function checkMacros(context: RenameContext, edited: Word[]): void {
  refuseUnspelled(context);
  refuseDerivedNames(context, edited);
}

function refuseUnspelled(context: RenameContext): void {
  const { snapshot, family, meanings, name, text } = context;
  const pasted = family.hasMacro
    ? snapshot
        .occurrencesOf(nameId(name), Role.Pasted)
        .find((mention) =>
          meanings.unresolved.resolve(mention).entities.some(({ id }) => family.kinds.has(id)),
        )
    : undefined;
  if (pasted) throw new Refusal(`"${name}" is pasted together by a macro at ${context.place(pasted)}.`);
  const site = meanings.unspelled.find(({ entity, path }) => family.has(entity, path));
  if (!site) return;
  const callee = spellingOf(text.tokenAt(site));
  const library = [...meanings.calls.reachOf(callee)]
    .flatMap(meanings.calls.definitionsOf)
    .find(
      ({ row, predefined, macro }) =>
        (row.declarationsOnly || predefined) && macro?.body.split(/\W+/).includes(name),
    );
  if (library)
    throw new Refusal(`"${name}" is written in ${context.title(library.id)}, which is not the project's.`);
  const maker = site.roles & Role.Implicit ? "a macro" : `the macro ${callee}`;
  throw new Refusal(`"${name}" is pasted together by ${maker} at ${context.place(site)}.`);
}

/** `FIELD(size)` may declare `get_size` besides, whose other uses would not follow. */
function refuseDerivedNames(context: RenameContext, edited: Word[]): void {
  const { snapshot, family, meanings, name, text } = context;
  const sites = new Map(pastingSites(context, edited).map((site) => [locationKey(site), site]));
  const checked = new Set<number>();
  for (const site of sites.values()) {
    for (const { entity, kind, roles } of snapshot.occurrencesAt(site.path, site.range.start)) {
      if (!kind || !(roles & Role.Expanded) || roles & Role.Implicit || checked.has(entity)) continue;
      const derived = snapshot.describe(entity)?.name.replace(/^~/, "") ?? name;
      if (derived === name || !derived.includes(name) || isSpelledIn(context, site, derived)) continue;
      checked.add(entity);
      const stranded = snapshot.occurrencesOf(entity).find((use) => {
        if (use.roles & (Role.Link | Role.Implicit) || sites.has(locationKey(use))) return false;
        return use.roles & Role.Expanded || spellingOf(text.tokenAt(use)) === derived;
      });
      if (stranded) throw derivedName(context, site, derived, stranded);
    }
  }
  for (const word of edited) {
    for (const mention of word.facts.filter(({ roles }) => roles & Role.Pasted)) {
      const macro = meanings.unresolved.resolve(mention).entities.find(({ id }) => !family.kinds.has(id));
      if (macro) throw derivedName(context, word, macro.name, snapshot.describe(macro.id) ?? word);
    }
  }
}

/** The macro calls that may paste one of the edited tokens into another name. */
function pastingSites({ family, meanings, text }: RenameContext, edited: Word[]): Token[] {
  const { calls } = meanings;
  const isPasting = memoize((macro: string) => calls.pastesIn(calls.reachOf(macro)).length > 0);
  // Only the first and the last token of an argument can be pasted.
  const pastable = edited.filter(
    (word) =>
      (/^[(,]$/.test(word.source.wordBefore(word.token)) ||
        /^[),]?$/.test(word.source.wordAfter(word.token))) &&
      (word.macro !== undefined || calls.around(word).some((callee) => isPasting(spellingOf(callee)))),
  );
  if (pastable.length === 0) return [];
  const callees = [
    ...meanings.expansions.flatMap((site) => (family.has(site.entity, site.path) ? text.tokenAt(site) : [])),
    ...edited.flatMap((word) => calls.around(word)),
    // A list's entry may be pasted in an expansion that has nothing of ours.
    ...calls.usesBehind(pastable.filter(({ macro }) => macro)),
  ];
  return uniqueBy(callees, locationKey).flatMap((callee) => calls.macrosIn(callee));
}

function isSpelledIn({ meanings: { calls }, text }: RenameContext, site: Location, name: string): boolean {
  return [...calls.wideReachOf(text.tokenAt(site))].some((macro) => calls.wordsIn(macro).has(name));
}

function derivedName(context: RenameContext, site: Location, derived: string, use: Location): Refusal {
  return new Refusal(
    `A macro at ${context.place(site)} pastes "${context.name}" into the name "${derived}", which is needed at ${context.place(use)}.`,
  );
}
