import { literalPattern } from "../../base/patterns.js";
import { TokenKind } from "../../syntax/lexer.js";
import type { RenameContext } from "./context.js";
import { isInScope, localScope } from "./local-scope.js";
import { Refusal } from "./refusal.js";
import { isQualified } from "./syntax.js";
import { isInactive, isPlaceholder, type Word } from "./words.js";

/** Refuses a macro that configures a library, as `NDEBUG` does. */
export function refuseLibrarySwitch(context: RenameContext): void {
  const { snapshot, text, name, declarations, surroundings, family } = context;
  if (!family.hasMacro) return;
  for (const path of surroundings.files()) {
    if (!snapshot.textOf(path)?.includes(name)) continue;
    const isLibrary =
      !surroundings.isOwn(path) || snapshot.rowsOfFile(path).every((row) => row.declarationsOnly);
    if (!isLibrary || !declarations.some((own) => snapshot.viewpoint.meet(own.path, path))) continue;
    const test = text.in(path, name).find((word) => word.directive && !word.macro && !isPlaceholder(word));
    if (test) throw new Refusal(`"${name}" is a system symbol: ${context.place(test)} depends on it.`);
  }
}

/** A caution for the new name in code that the compiler cannot check. */
export function inactiveNamesakeNote(
  context: RenameContext,
  edited: Word[],
  name: string,
): string | undefined {
  const { text, declarations } = context;
  const namesake = [...new Set(edited.map(({ path }) => path))]
    .flatMap((path) => text.in(path, name))
    .filter((word) => isInactive(word) && !isQualified(word))
    .find((word) => declarations.some((own) => !own.local || isInScope(localScope(text, own), word)));
  return (
    namesake &&
    `"${name}" is in use at ${context.place(namesake)}, where no configuration compiles it, so a clash cannot be ruled out.`
  );
}

/** A caution for a function or variable that the text of an `asm` in an edited file names. */
export function assemblyNote(context: RenameContext, edited: Word[]): string | undefined {
  const { name, text, declarations } = context;
  if (!declarations.some(({ kind, local }) => !local && /^(?:function|variable)$/.test(kind)))
    return undefined;
  const spelled = new RegExp(String.raw`(?:(?<![\w%[])|\\[nt])${literalPattern(name)}\b`);
  for (const path of new Set(edited.map((word) => word.path))) {
    const source = context.snapshot.sourceOf(path);
    for (const { 0: head, index } of source.bytes.matchAll(/\b(?:__)?asm(?:__)?\b[\w\s]*\(/g)) {
      const opening = source.tokens.indexFrom(index + head.length - 1);
      for (let token = opening, end = source.closing(opening) ?? opening; token < end; token++) {
        if (source.tokens.kind(token) === TokenKind.Literal && spelled.test(source.word(token)))
          return `The assembly at ${context.place(text.token(path, token))} names "${name}", and was left as it is.`;
      }
    }
  }
  return undefined;
}
