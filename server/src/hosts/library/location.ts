import { resolve } from "node:path";
import { formatSummary } from "../../base/node-summary.js";
import { placeAt } from "../../frontend/tree/points.js";
import { nodeAt, subjectsOf } from "../../frontend/tree/resolve-location.js";
import { summarize } from "../../frontend/tree/summary.js";
import type { Node } from "../../frontend/tree/tree.js";
import { Cursor } from "./cursor.js";
import type { Range } from "./data.js";
import { expectPath } from "./expect.js";
import { showAsText, type UnitParse } from "./unit-parse.js";
import { TranslationUnit } from "./unit.js";

/** A declaration, or a statement with its parent declaration. It expires with its cursors. */
export class ASTLocation {
  readonly #parse: UnitParse;
  readonly #node: Node;
  /** The declaration itself, or the innermost one that holds the statement. */
  readonly declaration: Cursor;
  /** A statement, an expression, or the name of a type, template or namespace. Null for a declaration. */
  readonly statement: Cursor | null;

  private constructor(parse: UnitParse, node: Node) {
    this.#parse = parse;
    this.#node = node;
    this.declaration = Cursor.wrap(parse, node.declaration)!;
    this.statement = node.cursor.isDeclaration ? null : Cursor.wrap(parse, node.cursor);
  }

  /** @internal */
  static wrap(parse: UnitParse, node: Node): ASTLocation {
    return new ASTLocation(parse, node);
  }

  /** The declaration that is declared or named here. For an instantiation, its template. */
  get referenced(): Cursor | null {
    const { tree } = this.#parse;
    const { cursor } = this.#node;
    if (cursor.isDeclaration) return this.declaration;
    return Cursor.wrap(this.#parse, subjectsOf(tree, cursor)[0]?.cursor);
  }

  /** The full range of the statement or declaration. */
  get range(): Range {
    return (this.statement?.range ?? this.declaration.range)!;
  }

  /** The line that `clindex index-test` prints, with absolute paths. */
  toString(): string {
    return formatSummary(summarize(this.#parse.tree, this.#node));
  }
}

showAsText("ASTLocation", ASTLocation);

/**
 * The node at a position, by default in the main file; null outside all declarations.
 * Throws if the unit has no such file, or the file no such position.
 */
export function resolveLocation(
  unit: TranslationUnit,
  position: { path?: string; line: number; column: number },
): ASTLocation | null {
  const { parse, folder } = TranslationUnit.unwrap(unit);
  if (typeof position !== "object" || position === null)
    throw new TypeError("The position must be an object with a line and a column.");
  const { path = unit.path, line, column } = position;
  const place = placeAt(parse.tree, { path: resolve(folder, expectPath(path, "The path")), line, column });
  const node = nodeAt(parse.tree, place);
  return node ? ASTLocation.wrap(parse, node) : null;
}
