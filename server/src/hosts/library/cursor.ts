import { formatPoint } from "../../base/node-summary.js";
import type { Cursor as Node } from "../../frontend/clang/cursor.js";
import { isSameNode, kindName } from "../../frontend/clang/inspection.js";
import { bestComment, describeDeclaration, type TreeComment } from "../../frontend/tree/comments.js";
import { pointOf, rangeOf, textOf } from "../../frontend/tree/points.js";
import { nameOf, valueOf } from "../../frontend/tree/properties.js";
import type { Tree } from "../../frontend/tree/tree.js";
import type { Comment, Position, Range, Token } from "./data.js";
import { tokensIn } from "./tokens.js";
import { Type } from "./type.js";
import { showAsText, type UnitParse } from "./unit-parse.js";
import type { TranslationUnit } from "./unit.js";

/** What a visitor may return: `"skip"` leaves out the nodes below this one, and `"stop"` ends the visit. */
export type VisitResult = "skip" | "stop" | void;

/** A node of the syntax tree. It keeps its unit alive, and throws once that is reparsed or disposed. */
export class Cursor {
  readonly #parse: UnitParse;
  readonly #value: Node;

  private constructor(parse: UnitParse, node: Node) {
    this.#parse = parse;
    this.#value = node;
  }

  /** @internal */
  static wrap(parse: UnitParse, node: Node | undefined): Cursor | null {
    return node ? new Cursor(parse, node) : null;
  }

  /** @internal */
  static unwrap(cursor: Cursor): { parse: UnitParse; node: Node } {
    if (!(cursor instanceof Cursor)) throw new TypeError("Expected a Cursor.");
    return { parse: cursor.#parse, node: cursor.#node };
  }

  /** @internal */
  static wrapComment(parse: UnitParse, { kind, text, extent, declaration }: TreeComment): Comment {
    return { kind, text, range: rangeOf(extent), declaration: Cursor.wrap(parse, declaration) };
  }

  get #node(): Node {
    this.#parse.assertCurrent();
    return this.#value;
  }

  get #tree(): Tree {
    return this.#parse.tree;
  }

  #wrapAll(nodes: Node[]): Cursor[] {
    return nodes.map((node) => new Cursor(this.#parse, node));
  }

  get unit(): TranslationUnit {
    return this.#parse.unit;
  }

  /** libclang's name for it, such as `FunctionDecl`, `CXXMethod` or `CallExpr`. */
  get kind(): string {
    return kindName(this.#node);
  }

  /** The name that it declares or refers to; empty if there is none. */
  get name(): string {
    return nameOf(this.#node);
  }

  /** For a declaration, with its namespaces and classes; otherwise `name`. */
  get qualifiedName(): string {
    return describeDeclaration(this.#tree, this.#node)?.qualifiedName ?? this.name;
  }

  /** Clang's USR; empty unless it is a declaration. `Entity` also tells apart declarations that share a USR. */
  get usr(): string {
    return this.#node.usr;
  }

  /** The position of its name, if it has one. Code from a macro's body is at the expansion site. Null for a built-in. */
  get position(): Position | null {
    const place = this.#tree.placeOf(this.#node);
    return place ? pointOf(place) : null;
  }

  get range(): Range | null {
    const extent = this.#tree.extentOf(this.#node);
    return extent ? rangeOf(extent) : null;
  }

  /** The code in `range`. */
  get text(): string {
    const extent = this.#tree.extentOf(this.#node);
    return extent ? textOf(extent) : "";
  }

  get isDeclaration(): boolean {
    return this.#node.isDeclaration;
  }

  get isDefinition(): boolean {
    return this.#tree.isDefinition(this.#node);
  }

  get type(): Type | null {
    return Type.wrap(this.#parse, this.#node.type);
  }

  /** The declaration that this one is a member of; null at file scope. */
  get parent(): Cursor | null {
    return Cursor.wrap(this.#parse, this.isDeclaration ? this.#node.parent : undefined);
  }

  /** The declaration that it names or calls. A declaration gives itself. */
  get referenced(): Cursor | null {
    return Cursor.wrap(this.#parse, this.#node.referenced);
  }

  /** The definition of what it declares or names, if this unit has it. */
  get definition(): Cursor | null {
    const node = this.#node;
    const isDefined = (candidate: Node | undefined): boolean =>
      !!candidate && this.#tree.isDefinition(candidate);
    return Cursor.wrap(this.#parse, node.definition ?? [node, node.referenced].find(isDefined));
  }

  /** For a declaration, the first declaration of the same entity; otherwise itself. */
  get canonical(): Cursor {
    return new Cursor(this.#parse, this.#node.canonical);
  }

  /** The template that it specialises or was instantiated from. */
  get template(): Cursor | null {
    return Cursor.wrap(this.#parse, this.#node.template);
  }

  /** The methods that it directly overrides. */
  get overridden(): Cursor[] {
    return this.#wrapAll(this.#node.overridden);
  }

  /** The value of an enumerator, an expression or a variable's initialiser, if that is a constant number. */
  get value(): bigint | number | null {
    return valueOf(this.#node) ?? null;
  }

  /** The comment on this declaration, on its first declaration or on its definition. */
  get comment(): Comment | null {
    const node = this.#node;
    const others = node.isDeclaration ? [node.canonical, node.definition ?? node] : [];
    const comment = bestComment(this.#tree, [node, ...others]);
    return comment ? Cursor.wrapComment(this.#parse, comment) : null;
  }

  get children(): Cursor[] {
    return this.#wrapAll(this.#node.children);
  }

  /** The tokens in `range`, with macros unexpanded. */
  tokens(): Token[] {
    const extent = this.#tree.extentOf(this.#node);
    return extent ? tokensIn(extent, this.#tree.isCpp) : [];
  }

  /** Calls `visitor` for every descendant, in pre-order. */
  visit(visitor: (cursor: Cursor, parent: Cursor) => VisitResult): void {
    if (typeof visitor !== "function") throw new TypeError("The visitor must be a function.");
    // The visitor never runs inside libclang, so it may throw, visit, or dispose of the unit.
    const below = (parent: Cursor): [Cursor, Cursor][] =>
      parent.children.reverse().map((child) => [child, parent]);
    const pending = below(this);
    for (let next; (next = pending.pop());) {
      this.#parse.assertCurrent();
      const result = visitor(...next);
      if (result === "stop") return;
      if (result !== "skip") for (const pair of below(next[0])) pending.push(pair);
    }
  }

  /** Whether both are the same node of the same unit. */
  equals(other: Cursor | null): boolean {
    const node = this.#node;
    return !!other && isSameNode(node, Cursor.unwrap(other).node);
  }

  toString(): string {
    const { kind, name, position } = this;
    return [kind, name, position && `<${formatPoint(position)}>`].filter(Boolean).join(" ");
  }
}

showAsText("Cursor", Cursor);
