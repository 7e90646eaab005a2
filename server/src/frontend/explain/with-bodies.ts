import type { Explanation } from "../../base/explanation.js";
import type { Position } from "../../base/position.js";
import { UnitScan } from "../ast/unit-scan.js";
import type { Parser } from "../parser/parser.js";
import { parseByRecipe, type Recipe } from "../preamble/recipe.js";
import { explain } from "./explain.js";

/** Explains a token from a parse without the preamble, in which the bodies of the headers' templates are instantiated. */
export function explainWithBodies(
  parser: Parser,
  { path, command }: Recipe,
  unsaved: ReadonlyMap<string, string>,
  position: Position,
): Explanation | undefined {
  const { unit, origin } = parseByRecipe(parser, { path, command }, { unsaved, listsInstantiations: true });
  try {
    const scan = new UnitScan(unit.current, origin);
    const file = scan.files.find(path);
    return file && explain(scan, file, position);
  } finally {
    unit.dispose();
  }
}
