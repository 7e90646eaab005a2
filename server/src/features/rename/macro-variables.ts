import { uniqueBy } from "../../base/collections.js";
import { Role } from "../../base/facts.js";
import { locationKey } from "../../base/position.js";
import type { Snapshot } from "../../index/snapshot.js";
import { isConfirmedName } from "../../index/unresolved.js";
import type { Surroundings } from "./context.js";
import { MacroCalls } from "./macro-calls.js";
import { placeIn, Refusal } from "./refusal.js";
import { isQualified } from "./syntax.js";
import { isPlaceholder, mentionAt, spellingOf, type Token, type Word, type Words } from "./words.js";

/**
 * The tokens of a variable that a macro declares in a block of its own, as in `do { int tmp = a; … } while (0)`.
 * Undefined for any other name, and for a variable that the macro's callers name: the compiler reports that one.
 */
export function macroVariableAt(text: Words, start: Word): Word[] | undefined {
  const local = start.facts.find(({ kind, roles }) => kind === "variable" && roles & Role.Unconfirmed);
  if (!start.macro || !local) return undefined;
  const { source, macro } = start;
  const namesakes = text.inMacro(start, spellingOf(start));
  const words = namesakes.filter(({ facts }) => facts.some(({ entity }) => entity === local.entity));
  const isEnclosed = source.brackets
    .ancestors(words[0]!.token)
    .some(
      (at) => at > macro.token && source.word(at) === "{" && (source.closing(at) ?? 0) > words.at(-1)!.token,
    );
  return isEnclosed && !words.some(({ facts }) => facts.some(isConfirmedName)) ? words : undefined;
}

/** Throws a `Refusal` if anything that the macro's expansions take in has the variable's old name or its new one. */
export function checkMacroVariable(
  snapshot: Snapshot,
  surroundings: Surroundings,
  text: Words,
  words: Word[],
  name: string,
): void {
  const calls = new MacroCalls(snapshot, text);
  const [{ path, macro }] = words as [Word];
  const oldName = spellingOf(words[0]!);
  const sites = callsOf(snapshot, text, macro!);
  const paths = [...new Set([path, ...sites.map((site) => site.path)])];
  const isNear = (other: { path: string }): boolean =>
    paths.some((one) => snapshot.viewpoint.meet(one, other.path));
  if (calls.definitionsOf(name).some(isNear) || surroundings.isPredefined(name, paths))
    throw new Refusal(`"${name}" clashes with a macro of that name.`);
  const paster = words
    .flatMap((word) => calls.around(word))
    .find((callee) => calls.pastesIn(calls.reachOf(spellingOf(callee))).length > 0);
  if (paster) throw new Refusal(`The macro ${spellingOf(paster)} may paste "${oldName}" into another name.`);

  const reached = [...new Set([macro!, ...sites].map((site) => calls.wideReachOf(site)))].flatMap((names) => [
    ...names,
  ]);
  const bodies = [...new Set(reached)].flatMap(calls.definitionsOf).filter(isNear);
  const outermost = uniqueBy(
    sites.map((site) => calls.around(site).at(-1) ?? site),
    locationKey,
  );
  const takenIn = (spelling: string): Word[] =>
    [
      ...bodies
        .filter((body) => body.macro?.body.includes(spelling))
        .flatMap((body) => text.inDefinition(body, spelling)),
      ...outermost.flatMap((call) => text.between(call.path, spelling, call.token, calls.endOf(call))),
    ].filter((word) => !isQualified(word) && !isPlaceholder(word));
  const [taken] = takenIn(name);
  if (taken)
    throw new Refusal(
      `"${name}" clashes with a name at ${placeIn(surroundings.root, taken)}, which the macro takes in.`,
    );
  const stray = takenIn(oldName).find((word) => !word.macro || mentionAt(word));
  if (stray)
    throw new Refusal(
      `"${oldName}" at ${placeIn(surroundings.root, stray)} may mean the macro's variable too.`,
    );
}

/** The tokens that name the macro, or another whose body leads to it. */
function callsOf(snapshot: Snapshot, text: Words, macro: Token): Word[] {
  const names = new Set([spellingOf(macro)]);
  const sites: Word[] = [];
  for (const name of names) {
    for (const path of text.filesNaming(name).filter((other) => snapshot.viewpoint.meet(macro.path, other))) {
      for (const word of text.in(path, name).filter((one) => one.macro || !one.directive)) {
        sites.push(word);
        if (word.macro) names.add(spellingOf(word.macro));
      }
    }
  }
  return sites;
}
