import type { MacroDefinition } from "../base/entity.js";
import { TokenKind } from "./lexer.js";
import type { SourceText } from "./source-text.js";

export interface WrittenMacro extends MacroDefinition {
  parameterTokens: number[];
  /** The first token of the body, and the `DirectiveEnd` after it. */
  bodyStart: number;
  end: number;
}

/** Reads the `#define` whose macro is named at `nameToken`. */
export function readMacro(source: SourceText, nameToken: number): WrittenMacro {
  const { tokens } = source;
  // Not by the bracket tree, which would be built for a whole header to read one line of it.
  let end = nameToken;
  while (end < tokens.count && tokens.kind(end) !== TokenKind.DirectiveEnd) end++;
  const opening = nameToken + 1;
  const closing = endOfParameters(source, nameToken);
  if (closing === undefined)
    return { body: source.code(opening, end - 1), parameterTokens: [], bodyStart: opening, end };
  const list = source.code(opening + 1, closing - 1).replaceAll(" ", "");
  const bodyStart = Math.min(closing + 1, end);
  return {
    parameters: list ? list.split(",") : [],
    body: source.code(bodyStart, end - 1),
    parameterTokens: parameterTokensOf(source, nameToken),
    bodyStart,
    end,
  };
}

export function parameterTokensOf(source: SourceText, nameToken: number): number[] {
  const length = (endOfParameters(source, nameToken) ?? nameToken) - nameToken;
  return Array.from({ length }, (_, at) => nameToken + 1 + at).filter((token) => source.isIdentifier(token));
}

/** For a function-like macro, the `)` of its parameters, or the end of the directive if that is missing. */
export function endOfParameters(source: SourceText, nameToken: number): number | undefined {
  const { tokens } = source;
  const opening = nameToken + 1;
  if (tokens.start(opening) !== tokens.end(nameToken) || tokens.spelling(opening) !== "(") return undefined;
  let closing = opening;
  while (!/^\)?$/.test(tokens.spelling(closing))) closing++;
  return closing;
}

/** Whether the token is the `"NAME"` of `#pragma push_macro("NAME")` or of its `pop_macro`. */
export function isStackedMacro(source: SourceText, token: number): boolean {
  return /^pragma (?:push|pop)_macro ?\( ?"\w+"$/.test(source.code(token - 3, token));
}
