import { resolve } from "node:path";
import { formatSummary } from "../../base/node-summary.js";
import { placeAt } from "../../frontend/tree/points.js";
import { nodeAt, subjectsOf } from "../../frontend/tree/resolve-location.js";
import { summarize } from "../../frontend/tree/summary.js";
import type { Node } from "../../frontend/tree/tree.js";
import { Cursor } from "./cursor.js";
import type { Range } from "./data.js";
import { expectPath } from "./expect.js";
import { showAsText, type Reading } from "./reading.js";
import { TranslationUnit } from "./unit.js";

/** A declaration, or a statement with its parent declaration. It expires with its cursors. */
export class ASTLocation {
  readonly #reading: Reading;
  readonly #node: Node;
  /** The declaration itself, or the innermost one that holds the statement. */
  readonly declaration: Cursor;
  /** A statement, an expression, or the name of a type, template or namespace. Null for a declaration. */
  readonly statement: Cursor | null;

  private constructor(reading: Reading, node: Node) {
    this.#reading = reading;
    this.#node = node;
    this.declaration = Cursor.wrap(reading, node.declaration)!;
    this.statement = node.cursor.isDeclaration ? null : Cursor.wrap(reading, node.cursor);
  }

  /** @internal */
  static wrap(reading: Reading, node: Node): ASTLocation {
    return new ASTLocation(reading, node);
  }

  /** What is declared or named here, as it is written: for an instantiation, that is its template. */
  get referenced(): Cursor | null {
    const { tree } = this.#reading;
    const { cursor } = this.#node;
    if (cursor.isDeclaration) return this.declaration;
    return Cursor.wrap(this.#reading, subjectsOf(tree, cursor)[0]?.cursor);
  }

  /** All of the statement, or of the declaration. */
  get range(): Range {
    return (this.statement?.range ?? this.declaration.range)!;
  }

  /** The line that `clindex index-test` prints, with absolute paths. */
  toString(): string {
    return formatSummary(summarize(this.#reading.tree, this.#node));
  }
}

showAsText("ASTLocation", ASTLocation);

/**
 * What stands at a position, by default in the main file; null outside all declarations.
 * Throws if the unit has no such file, or the file no such position.
 */
export function resolveLocation(
  unit: TranslationUnit,
  position: { path?: string; line: number; column: number },
): ASTLocation | null {
  const { reading, folder } = TranslationUnit.unwrap(unit);
  if (typeof position !== "object" || position === null)
    throw new TypeError("The position must be an object with a line and a column.");
  const { path = unit.path, line, column } = position;
  const place = placeAt(reading.tree, { path: resolve(folder, expectPath(path, "The path")), line, column });
  const node = nodeAt(reading.tree, place);
  return node ? ASTLocation.wrap(reading, node) : null;
}
