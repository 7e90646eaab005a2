import type * as lsp from "vscode-languageserver";
import type { SemanticToken } from "../../features/semantic-tokens.js";
import { Trait } from "../../features/traits.js";
import { memoize } from "../../base/collections.js";
import type { Range } from "../../base/position.js";

/** The second is for clients that do not know the first. */
const TYPES: Record<SemanticToken["kind"], [string, string?]> = {
  namespace: ["namespace"],
  "namespace-alias": ["namespace"],
  class: ["class", "type"],
  struct: ["struct", "class"],
  union: ["struct", "class"],
  enum: ["enum", "type"],
  enumerator: ["enumMember", "variable"],
  typedef: ["type"],
  function: ["function"],
  method: ["method", "function"],
  constructor: ["class", "type"],
  destructor: ["class", "type"],
  field: ["property", "variable"],
  variable: ["variable"],
  parameter: ["parameter", "variable"],
  "template-parameter": ["typeParameter", "type"],
  concept: ["concept", "interface"],
  label: ["label"],
  macro: ["macro"],
  interface: ["interface", "class"],
  property: ["property", "variable"],
  operator: ["operator"],
  inactive: ["comment"],
};

export const LEGEND: lsp.SemanticTokensLegend = {
  tokenTypes: [...new Set(Object.values(TYPES).map(([best]) => best))],
  tokenModifiers: Object.keys(Trait),
};

/** Tokens as the protocol's numbers. One of a type that the client does not know is left out. */
export function encodeTokens(
  tokens: SemanticToken[],
  convert: (range: Range) => lsp.Range,
  knownTypes: string[] = [],
): number[] {
  const typeOf = memoize((kind: SemanticToken["kind"]) => {
    const type = TYPES[kind].find((name) => knownTypes.length === 0 || knownTypes.includes(name!));
    return LEGEND.tokenTypes.indexOf(type ?? "");
  });
  const data: number[] = [];
  let last = { line: 0, character: 0 };
  for (const { range, kind, traits } of tokens) {
    if (typeOf(kind) < 0) continue;
    const { start, end } = convert(range);
    const offset = start.character - (start.line === last.line ? last.character : 0);
    data.push(start.line - last.line, offset, end.character - start.character, typeOf(kind), traits);
    last = start;
  }
  return data;
}
