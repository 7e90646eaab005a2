import { memoize, uniqueBy } from "../../base/collections.js";
import type { MacroDefinition } from "../../base/entity.js";
import { locationKey } from "../../base/position.js";
import { namesPastedBy } from "../../syntax/macro-expansion.js";
import { macroDefinitions } from "../macros.js";
import type { RenameContext } from "./context.js";
import { Refusal } from "./refusal.js";
import { isInactive, isMacroParameter, spellingOf, type Token, type Word } from "./words.js";

/** A word that `##` may reach: it stands before one, or ends an argument or a macro's body. */
const LAST_WORDS = /\b[A-Za-z_]\w*(?=[ \t]*(?:##|[,)\\\r\n]|\/[/*]|$))/g;
/** A call is expanded with each macro's likeliest definition, then with its second, and so on. */
const DEFINITIONS_TRIED = 3;

/**
 * Nothing records that `CAT(OP_, COUNT(a, b))` expands the macro `OP_2`, so the calls that hold the start
 * of a macro's name are expanded here. Throws a `Refusal` if compiled code makes the name, and returns a
 * caution if other code does or could.
 */
export function checkIndirectPastes(context: RenameContext): string | undefined {
  if (!context.family.hasMacro) return undefined;
  const { name, meanings } = context;
  const { calls } = meanings;
  const mayPaste = (macros: ReadonlySet<string>): boolean =>
    calls.pastesIn(macros).some((paste) => paste.test(name));
  const definitionsIn = memoize((path: string) => memoize((macro: string) => seenFrom(context, macro, path)));
  const makesName = (site: Token): boolean => {
    const call = site.source.code(site.token, calls.endOf(site));
    const definitionsOf = definitionsIn(site.path);
    return Array.from({ length: DEFINITIONS_TRIED }).some((_, turn) =>
      namesPastedBy(call, (macro) => definitionsOf(macro)[turn] ?? definitionsOf(macro)[0]).has(name),
    );
  };
  const starts = startsOfName(context);
  let unbuilt: Token | undefined;
  const results = new Map<string, boolean>();
  for (const word of calls.usesBehind(starts)) {
    const site = calls.around(word).at(-1) ?? word;
    const key = locationKey(site);
    if (!results.has(key)) results.set(key, mayPaste(calls.wideReachOf(site)) && makesName(site));
    if (!results.get(key)) continue;
    if (!isInactive(word))
      throw new Refusal(
        `"${name}" is pasted together by the macro ${spellingOf(site)} at ${context.place(site)}.`,
      );
    unbuilt ??= site;
  }
  unbuilt ??= starts.find((word) => {
    if (!word.macro) return false;
    if (word.source.wordAfter(word.token) === "##") return mayPaste(new Set([spellingOf(word.macro)]));
    const [callee] = calls.definitionsOf(spellingOf(word)).length > 0 ? [] : calls.around(word);
    return (
      callee !== undefined && !word.facts.some(({ kind }) => kind) && mayPaste(calls.wideReachOf(callee))
    );
  });
  return (
    unbuilt && `A macro at ${context.place(unbuilt)} can paste "${name}" together, and was left as it is.`
  );
}

/** The words that could be the first piece of the name. */
function startsOfName({ snapshot, text, name, declarations, surroundings }: RenameContext): Word[] {
  return surroundings
    .files()
    .filter((path) => surroundings.isOwn(path))
    .flatMap((path) => {
      const words = snapshot.textOf(path)?.match(LAST_WORDS) ?? [];
      const starts = new Set(words.filter((word) => word !== name && name.startsWith(word)));
      if (starts.size > 0 && !declarations.some((own) => snapshot.viewpoint.meet(own.path, path))) return [];
      return [...starts].flatMap((start) => text.in(path, start));
    })
    .filter((word) => !isMacroParameter(word));
}

function seenFrom({ snapshot, meanings }: RenameContext, name: string, path: string): MacroDefinition[] {
  const ids = new Set(meanings.calls.definitionsOf(name).map(({ id }) => id));
  return uniqueBy(macroDefinitions(snapshot, [...ids], undefined), locationKey).flatMap((found) =>
    snapshot.viewpoint.meet(found.path, path) ? (found.macro ?? []) : [],
  );
}
