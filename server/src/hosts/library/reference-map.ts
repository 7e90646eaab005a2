import { UserError } from "../../base/problem.js";
import { sought } from "../../frontend/tree/occurrences.js";
import { subjectsOf } from "../../frontend/tree/resolve-location.js";
import { Cursor } from "./cursor.js";
import { ASTLocation } from "./location.js";
import type { Reading } from "./reading.js";
import { TranslationUnit } from "./unit.js";

/**
 * Where a declaration is used and declared in one unit, in the order of the code. Its methods take any
 * declaration of the entity, or any use. It expires when the unit is reparsed or disposed.
 */
export class DeclReferenceMap {
  readonly #reading: Reading;

  constructor(unit: TranslationUnit) {
    this.#reading = TranslationUnit.unwrap(unit).reading;
  }

  references(declaration: Cursor): ASTLocation[] {
    return this.#find("references", declaration);
  }

  /** Definitions too. */
  declarations(declaration: Cursor): ASTLocation[] {
    return this.#find("declarations", declaration);
  }

  definitions(declaration: Cursor): ASTLocation[] {
    return this.#find("definitions", declaration);
  }

  #find(what: "references" | "declarations" | "definitions", cursor: Cursor): ASTLocation[] {
    const { tree, occurrences } = this.#reading;
    const { reading, node } = Cursor.unwrap(cursor);
    if (reading !== this.#reading)
      throw new UserError("The cursor is from another unit. `Entity` finds its declaration in this one.");
    const [entity] = subjectsOf(tree, node);
    return (entity ? occurrences[what](sought(tree, entity)) : []).map((found) =>
      ASTLocation.wrap(reading, found),
    );
  }
}
