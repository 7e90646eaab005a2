import type { Type as NativeType } from "../../frontend/clang/type.js";
import * as parts from "../../frontend/clang/type-parts.js";
import { Cursor } from "./cursor.js";
import { showAsText, type Reading } from "./reading.js";
import type { TranslationUnit } from "./unit.js";

/** It keeps its unit alive, and throws once that is reparsed or disposed. */
export class Type {
  readonly #reading: Reading;
  readonly #value: NativeType;

  private constructor(reading: Reading, type: NativeType) {
    this.#reading = reading;
    this.#value = type;
  }

  /** @internal */
  static wrap(reading: Reading, type: NativeType | undefined): Type | null {
    return type ? new Type(reading, type) : null;
  }

  get #type(): NativeType {
    this.#reading.assertCurrent();
    return this.#value;
  }

  get unit(): TranslationUnit {
    return this.#reading.unit;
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
    return new Type(this.#reading, this.#type.canonical);
  }

  /** That of a class, an enum or an alias. */
  get declaration(): Cursor | null {
    return Cursor.wrap(this.#reading, this.#type.declaration);
  }

  /** What a pointer or reference points to, or an array holds. */
  get element(): Type | null {
    const type = this.#type;
    return Type.wrap(this.#reading, parts.elementOf(type) ?? parts.elementOf(type.canonical));
  }

  /** What a function returns. */
  get result(): Type | null {
    return Type.wrap(this.#reading, parts.resultOf(this.#type));
  }

  /** What a function takes; empty for any other type. */
  get parameters(): Type[] {
    return parts.parametersOf(this.#type).map((type) => new Type(this.#reading, type));
  }

  /** An argument that is no type is null. */
  get templateArguments(): (Type | null)[] {
    return parts.templateArgumentsOf(this.#type).map((type) => Type.wrap(this.#reading, type));
  }

  get isConst(): boolean {
    return this.#type.canonical.isConst;
  }

  /** In bytes; null for an incomplete or dependent type. */
  get size(): number | null {
    return parts.sizeOf(this.#type) ?? null;
  }

  /** Whether both are one type of one unit, whatever aliases name them. */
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
