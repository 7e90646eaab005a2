import { UserError } from "../../base/problem.js";
import { entityRefOf } from "../../frontend/tree/occurrences.js";
import { subjectsOf } from "../../frontend/tree/resolve-location.js";
import { Cursor } from "./cursor.js";
import { ASTLocation } from "./location.js";
import type { UnitParse } from "./unit-parse.js";
import { TranslationUnit } from "./unit.js";

/**
 * Where a declaration is used and declared in one unit, in source order. Its methods take any
 * declaration of the entity, or any use. It expires when the unit is reparsed or disposed.
 */
export class DeclReferenceMap {
  readonly #parse: UnitParse;

  constructor(unit: TranslationUnit) {
    this.#parse = TranslationUnit.unwrap(unit).parse;
  }

  references(declaration: Cursor): ASTLocation[] {
    return this.#find("references", declaration);
  }

  /** Includes definitions. */
  declarations(declaration: Cursor): ASTLocation[] {
    return this.#find("declarations", declaration);
  }

  definitions(declaration: Cursor): ASTLocation[] {
    return this.#find("definitions", declaration);
  }

  #find(what: "references" | "declarations" | "definitions", cursor: Cursor): ASTLocation[] {
    const { tree, occurrences } = this.#parse;
    const { parse, node } = Cursor.unwrap(cursor);
    if (parse !== this.#parse)
      throw new UserError("The cursor is from another unit. `Entity` finds its declaration in this one.");
    const [entity] = subjectsOf(tree, node);
    return (entity ? occurrences[what](entityRefOf(tree, entity)) : []).map((found) =>
      ASTLocation.wrap(parse, found),
    );
  }
}
