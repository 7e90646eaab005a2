import type { PairMap } from "../../base/pair-map.js";
import { Cursor } from "./cursor.js";
import { TypeKind } from "./kinds.js";
import { clang, lateFunction, takeString, type Words } from "./native.js";
import type { Parse } from "./parse.js";

const getAlignOf = lateFunction<[Words], number | bigint>("int64_t Type_getAlignOf(Type)");

export class Type {
  private constructor(
    private readonly parse: Parse,
    private readonly value: Words,
  ) {}

  static from(parse: Parse, value: Words): Type | undefined {
    return value.words[0] === TypeKind.Invalid ? undefined : new Type(parse, value);
  }

  private get native(): Words {
    this.parse.assertAlive();
    return this.value;
  }

  get kind(): number {
    return this.value.words[0]!;
  }

  /** What `table` holds for this type, with its sugar and qualifiers. */
  lookUp<Value>(table: PairMap<Value>): Value | undefined {
    return table.get(this.value.words[2]!, this.value.words[3]!);
  }

  enter<Value>(table: PairMap<Value>, value: Value): void {
    table.set(this.value.words[2]!, this.value.words[3]!, value);
  }

  get spelling(): string {
    return takeString(clang.getTypeSpelling(this.native));
  }

  get canonical(): Type {
    return Type.from(this.parse, clang.getCanonicalType(this.native)) ?? this;
  }

  /** The pointee of a pointer or reference, or the element type of an array. */
  get element(): Type | undefined {
    return (
      Type.from(this.parse, clang.getPointeeType(this.native)) ??
      Type.from(this.parse, clang.getArrayElementType(this.native))
    );
  }

  /** The type with all pointers, references and arrays stripped. */
  get innermost(): Type {
    const { element } = this;
    // libclang reports an undeduced `auto` as its own pointee.
    return element && element.value.words[2] !== this.value.words[2] ? element.innermost : this;
  }

  get declaration(): Cursor | undefined {
    return Cursor.from(this.parse, clang.getTypeDeclaration(this.native));
  }

  get isConst(): boolean {
    return clang.isConstQualified(this.native) !== 0;
  }

  /** In bytes; undefined for incomplete and dependent types. */
  get size(): number | undefined {
    const size = Number(clang.getSizeOf(this.native));
    return size < 0 ? undefined : size;
  }

  /** What a field of this type takes. libclang gives a reference the size of what it refers to. */
  get storageSize(): number | undefined {
    const { kind } = this.canonical;
    const isReference = kind === TypeKind.LValueReference || kind === TypeKind.RValueReference;
    return isReference ? this.parse.pointerSize : this.size;
  }

  /** In bytes, like `size`. */
  get alignment(): number | undefined {
    const alignment = Number(getAlignOf(this.native));
    return alignment < 0 ? undefined : alignment;
  }

  /** In bits. */
  offsetOf(field: string): number | undefined {
    const offset = Number(clang.getOffsetOf(this.native, field));
    return offset < 0 ? undefined : offset;
  }
}
