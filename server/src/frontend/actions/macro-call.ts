import { memoize } from "../../base/collections.js";
import type { MacroDefinition } from "../../base/entity.js";
import { readMacro } from "../../syntax/macro-directives.js";
import { expandMacroCall } from "../../syntax/macro-expansion.js";
import { tokenize } from "../../syntax/macro-tokens.js";
import { SourceText } from "../../syntax/source-text.js";
import type { UnitFile } from "../ast/unit-files.js";
import { CursorKind } from "../clang/kinds.js";
import type { Selection } from "./selection.js";

/** Appended to a name that stays unexpanded. If it ends up pasted or quoted, the result would be wrong. */
const KEPT = "$$";
const BUILT_IN = /^__(?:LINE|FILE|FILE_NAME|BASE_FILE|COUNTER|DATE|TIME|TIMESTAMP|INCLUDE_LEVEL)__$/;

/** The macro call that starts at a token: its last token, and code that means the same. */
export function macroCallAt(selection: Selection, token: number): { last: number; text: string } | undefined {
  const { source, file } = selection;
  const definition = selection.macroAt(token)?.referenced;
  const last = definition?.isFunctionLikeMacro ? source.callEnd(token) : token;
  if (!definition || last === undefined || selection.hasDirectiveIn(token, last)) return undefined;

  // libclang finds a macro by a place where it is written, and not by its name.
  const places = new Map<string, [UnitFile, number]>();
  const note = (within: UnitFile, from: number, to: number, parameters: string[] = []): void => {
    for (let at = from; at <= to; at++) {
      const word = within.source.word(at);
      if (within.source.isIdentifier(at) && !places.has(word) && !parameters.includes(word))
        places.set(word, [within, at]);
    }
  };
  note(file, token, last);
  const expanded = new Map<string, MacroDefinition>();
  const kept = new Set<string>();
  const keep = (name: string): MacroDefinition => (kept.add(name + KEPT), { body: name + KEPT });
  const lookup = memoize((name: string): MacroDefinition | undefined => {
    if (BUILT_IN.test(name)) return keep(name);
    const [within, at] = places.get(name) ?? [];
    const use = within?.cursorAt(at!);
    const macro =
      use?.kind === CursorKind.MacroExpansion ? selection.unit.scan.macros.usedBy(use) : undefined;
    if (macro?.name !== name) return undefined;
    const { place, predefinition } = macro;
    // In a macro's body, libclang answers with the last definition of the unit.
    const isInCall = within === file && at! >= token && at! <= last;
    const isLater = place?.file === file && place.offset > source.tokens.start(token);
    if (!isInCall && (isLater || source.undefsBefore(name, Infinity) > 0)) return keep(name);
    const written = place
      ? readMacro(place.file.source, place.file.source.tokens.indexFrom(place.offset))
      : readMacro(SourceText.fromText(predefinition!), 0);
    if (place) note(place.file, written.bodyStart, written.end, written.parameters);
    if (written.body !== name) expanded.set(name, written);
    return written;
  });

  const text = expandMacroCall(selection.textOf(token, last), lookup);
  if (text === undefined || text.endsWith("…")) return undefined;
  const result = tokenize(text);
  // A macro's own name in its expansion would now be expanded once more.
  const isWrong = result.some(({ text: word }, at) =>
    word.includes(KEPT)
      ? !kept.has(word)
      : expanded.has(word) && (!expanded.get(word)!.parameters || result[at + 1]?.text === "("),
  );
  return isWrong ? undefined : { last, text: text.replaceAll(KEPT, "") };
}
