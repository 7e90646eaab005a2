import type { Completion, Cut } from "../../base/completion.js";
import { isKeyword } from "../../syntax/keywords.js";
import { TokenKind, Tokens } from "../../syntax/lexer.js";

/** The labels of the function around the cut, which the compiler does not offer. `after` starts behind the word. */
export function labelCompletions({ before, after }: Cut): Completion[] {
  // Braces do not balance while the user types, so a function ends at one in the first column.
  const start = before.lastIndexOf("\n}") + 1;
  const end = after.indexOf("\n}");
  const tokens = new Tokens(`${before.slice(start)} 0 ${after.slice(0, end < 0 ? undefined : end)}`);
  const names = new Set<string>();
  for (let token = 0; token < tokens.count; token++) {
    if (tokens.kind(token) !== TokenKind.Identifier || isKeyword(tokens.spelling(token), true)) continue;
    const previous = tokens.spelling(tokens.previous(token));
    const isDefined = /^(?:[;{}:0]|)$/.test(previous) && tokens.spelling(tokens.next(token)) === ":";
    if (isDefined || previous === "goto") names.add(tokens.spelling(token));
  }
  return [...names].map((name) => ({
    name,
    text: name,
    kind: "label",
    weight: 1,
    snippet: [],
    suffix: "",
    isDeprecated: false,
  }));
}
