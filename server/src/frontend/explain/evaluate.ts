import type { Shown } from "../../base/explanation.js";
import type { Parser } from "../parser/parser.js";
import { parseByRecipe, type Recipe } from "../preamble/recipe.js";
import { constantFacts } from "./expressions.js";
import { withoutConversions } from "./nodes.js";

const PROBE = "__clindex_value";

/** The type and value of code that stands in no AST, as the compiler reads it at the end of the recipe's file. */
export function evaluateAtEnd(
  parser: Parser,
  recipe: Recipe,
  texts: Map<string, string>,
  code: string,
): Shown | undefined {
  // The end of a fragment is somewhere inside a declaration of its host.
  if (recipe.command.file !== recipe.path) return undefined;
  const text = `${texts.get(recipe.path)}\n\nstatic const __typeof__(${code}) ${PROBE} = (${code});\n`;
  const unsaved = new Map(texts).set(recipe.path, text);
  const { unit } = parseByRecipe(parser, recipe, { unsaved, skipsBodies: true });
  try {
    const variable = unit.current.root.children.at(-1);
    const value = variable?.spelling === PROBE && !variable.isInvalid ? variable.children.at(-1) : undefined;
    return value?.isExpression ? constantFacts(withoutConversions(value)) : undefined;
  } finally {
    unit.dispose();
  }
}
