import { isRecord } from "../../base/entity.js";
import { literalPattern } from "../../base/patterns.js";
import { wordSet } from "../../build/flags/options.js";
import { TokenKind } from "../../syntax/lexer.js";
import type { RenameContext } from "./context.js";
import { Refusal } from "./refusal.js";
import { isPlaceholder, type Word } from "./words.js";

/** Members that C++ or its library look up by name, in code for which the index has no uses. */
const CONVENTIONAL = {
  method: wordSet(`
    begin end rbegin rend push_back push_front lock unlock try_lock lock_shared unlock_shared allocate deallocate
    await_ready await_suspend await_resume await_transform get_return_object initial_suspend final_suspend
    return_void return_value yield_value unhandled_exception
  `),
  function: wordSet("begin end swap make_error_code make_error_condition"),
  type: wordSet(`
    value_type difference_type iterator_category iterator const_iterator pointer reference element_type
    result_type is_transparent promise_type
  `),
};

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

/** A caution for a name that may be called where nobody has written it. */
export function conventionNote({ snapshot, name, declarations }: RenameContext): string | undefined {
  const isConventional = declarations.some(({ kind, path, scope, local }) => {
    if (local || !snapshot.viewpoint.isCpp(path)) return false;
    if (kind === "method" || kind === "function") return CONVENTIONAL[kind].has(name);
    return scope !== "" && (kind === "typedef" || isRecord(kind)) && CONVENTIONAL.type.has(name);
  });
  return isConventional
    ? `C++ and its library look up "${name}" by that name, as in a range-based for. Such uses cannot follow a rename.`
    : undefined;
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
