import * as parts from "../../frontend/clang/type-parts.js";
import type { Type as NativeType } from "../../frontend/clang/type.js";
import { Cursor } from "./cursor.js";
import { showAsText, type UnitParse } from "./unit-parse.js";
import type { TranslationUnit } from "./unit.js";

/** It keeps its unit alive, and throws once that is reparsed or disposed. */
export class Type {
  readonly #parse: UnitParse;
  readonly #value: NativeType;

  private constructor(parse: UnitParse, type: NativeType) {
    this.#parse = parse;
    this.#value = type;
  }

  /** @internal */
  static wrap(parse: UnitParse, type: NativeType | undefined): Type | null {
    return type ? new Type(parse, type) : null;
  }

  get #type(): NativeType {
    this.#parse.assertCurrent();
    return this.#value;
  }

  get unit(): TranslationUnit {
    return this.#parse.unit;
  }

  /** libclang's name for it, such as `Int`, `Pointer` or `Record`. Ask `canonical` to see through aliases. */
  get kind(): string {
    return parts.kindName(this.#type);
  }

  /** As code: `const char *`. */
  get name(): string {
    return this.#type.spelling;
  }

  /** With all aliases resolved. */
  get canonical(): Type {
    return new Type(this.#parse, this.#type.canonical);
  }

  /** The declaration of a class, enum or alias type. */
  get declaration(): Cursor | null {
    return Cursor.wrap(this.#parse, this.#type.declaration);
  }

  /** The pointee of a pointer or reference, or the element type of an array. */
  get element(): Type | null {
    const type = this.#type;
    return Type.wrap(this.#parse, parts.elementOf(type) ?? parts.elementOf(type.canonical));
  }

  /** A function type's return type. */
  get result(): Type | null {
    return Type.wrap(this.#parse, parts.resultOf(this.#type));
  }

  /** A function type's parameter types; empty for any other type. */
  get parameters(): Type[] {
    return parts.parametersOf(this.#type).map((type) => new Type(this.#parse, type));
  }

  /** A non-type argument is null. */
  get templateArguments(): (Type | null)[] {
    return parts.templateArgumentsOf(this.#type).map((type) => Type.wrap(this.#parse, type));
  }

  get isConst(): boolean {
    return this.#type.canonical.isConst;
  }

  /** In bytes; null for an incomplete or dependent type. */
  get size(): number | null {
    return parts.sizeOf(this.#type) ?? null;
  }

  /** Whether both are the same canonical type of the same unit. */
  equals(other: Type | null): boolean {
    const type = this.#type;
    if (other && !(other instanceof Type)) throw new TypeError("Expected a Type.");
    return !!other && parts.isSameType(type.canonical, other.#type.canonical);
  }

  toString(): string {
    return this.name;
  }
}

showAsText("Type", Type);
