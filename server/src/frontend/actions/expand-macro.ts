import type { Refactoring } from "../../base/action.js";
import { macroCallAt } from "./macro-call.js";
import type { Selection } from "./selection.js";

/** Replaces a macro call by what it expands to. */
export function expandMacro(selection: Selection): Refactoring | undefined {
  const { source, first } = selection;
  const { tokens, bytes } = source;
  const call = macroCallAt(selection, first);
  if (!call || (selection.last !== first && selection.last !== call.last)) return undefined;
  // A comma could split the argument of the macro around it.
  const hasComma = /,/.test(withoutParentheses(call.text));
  if (call.text === source.word(first) || (hasComma && selection.isInMacroCall(first))) return undefined;

  const [before = "", after = ""] = [bytes[tokens.start(first) - 1], bytes[tokens.end(call.last)]];
  const text = call.text
    ? gap(before, call.text[0]!) + call.text + gap(call.text.at(-1)!, after)
    : gap(before, after);
  return {
    title: `Expand macro '${source.word(first)}'`,
    kind: "refactor.inline",
    edits: [selection.replace(first, call.last, text)],
  };
}

/** Keeps two tokens from reading as one, as in `-NEGATIVE`. */
function gap(left: string, right: string): string {
  return /^(?:[\w"'.]{2}|[-+*/%&|^<>=!:]{2})$/.test(left + right) ? " " : "";
}

function withoutParentheses(text: string): string {
  const shorter = text.replace(/\([^()]*\)/g, "");
  return shorter === text ? text : withoutParentheses(shorter);
}
