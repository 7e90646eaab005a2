import { Role } from "../../base/facts.js";
import { isConfirmedName } from "../../index/unresolved.js";
import { spellingOf, type Word, type Words } from "./words.js";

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
