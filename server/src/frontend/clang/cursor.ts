import type { PairMap } from "../../base/pair-map.js";
import { CursorKind, isExpressionKind, TypeKind } from "./kinds.js";
import {
  clang,
  declareCallback,
  pointerAt,
  readArray,
  takeString,
  type Pointer,
  type Words,
} from "./native.js";
import type { FileHandle, Parse, SourceLocation } from "./parse.js";
import { Type } from "./type.js";

export const Visit = { Stop: 0, Next: 1, Descend: 2 } as const;
export type Visit = (typeof Visit)[keyof typeof Visit];

export interface PrintOptions {
  initializers: boolean;
  attributes: boolean;
  /** Also a function's body, with its macros expanded. */
  body?: boolean;
}

const Policy = {
  SuppressInitializers: 6,
  AnonymousTagLocations: 8,
  Terse: 17,
  Polish: 18,
  ConstantsAsWritten: 23,
};
const Evaluated = { Integer: 1, Float: 2 };
const DEPRECATED = 1;

let visitor: (child: Words) => Visit;
// C also passes the parent and client data. Leaving them undeclared saves decoding them.
const visitorCallback = declareCallback((child: Words) => visitor(child), "int", ["Cursor"]);

const CURSOR_WORDS = 8;
let slab = new Uint32Array(0);
let slabUsed = 0;

function isValidKind(kind: number): boolean {
  return kind < CursorKind.FirstInvalid || kind > CursorKind.LastInvalid;
}

/** A node of the syntax tree. Using it after its unit was reparsed or disposed throws. */
export class Cursor {
  private constructor(
    readonly parse: Parse,
    private readonly words: Uint32Array,
    private readonly start: number,
    private value: Words | undefined,
  ) {}

  private static of(parse: Parse, value: Words): Cursor {
    return new Cursor(parse, value.words, 0, value);
  }

  static from(parse: Parse, value: Words): Cursor | undefined {
    return isValidKind(value.words[0]!) ? Cursor.of(parse, value) : undefined;
  }

  /** A `UnitScan` keeps many cursors and queries few, so the native struct is created lazily. */
  static copiedFrom(parse: Parse, words: Uint32Array, start: number): Cursor | undefined {
    if (!isValidKind(words[start]!)) return undefined;
    if (slabUsed === slab.length) [slab, slabUsed] = [new Uint32Array(1024 * CURSOR_WORDS), 0];
    for (let at = 0; at < CURSOR_WORDS; at++) slab[slabUsed++] = words[start + at]!;
    return new Cursor(parse, slab, slabUsed - CURSOR_WORDS, undefined);
  }

  get native(): Words {
    this.parse.assertAlive();
    return (this.value ??= { words: this.words.subarray(this.start, this.start + CURSOR_WORDS) });
  }

  private follow(step: (cursor: Words) => Words): Cursor | undefined {
    return Cursor.from(this.parse, step(this.native));
  }

  get kind(): number {
    return this.words[this.start]!;
  }

  /** The `Decl *` of a declaration, which identifies it within one parse. */
  get address(): Pointer {
    return pointerAt(this.words, this.start + 2);
  }

  /** What `table` holds for this declaration's `address`. */
  lookUp<Value>(table: PairMap<Value>): Value | undefined {
    return table.get(this.words[this.start + 2]!, this.words[this.start + 3]!);
  }

  enter<Value>(table: PairMap<Value>, value: Value): void {
    table.set(this.words[this.start + 2]!, this.words[this.start + 3]!, value);
  }

  get isDeclaration(): boolean {
    return this.kind < 40 || (this.kind >= 600 && this.kind < 700);
  }

  get isExpression(): boolean {
    return isExpressionKind(this.kind);
  }

  get isAttribute(): boolean {
    return this.kind >= CursorKind.FirstAttribute && this.kind < 500;
  }

  get spelling(): string {
    return takeString(clang.getCursorSpelling(this.native));
  }

  get usr(): string {
    return takeString(clang.getCursorUsr(this.native));
  }

  /** The location of the name, if the node has one. */
  get location(): SourceLocation {
    return clang.getCursorLocation(this.native).words[4]!;
  }

  get extent(): [start: SourceLocation, end: SourceLocation] {
    const { words } = clang.getCursorExtent(this.native);
    return [words[4]!, words[5]!];
  }

  get referenced(): Cursor | undefined {
    return this.follow(clang.getCursorReferenced);
  }

  get definition(): Cursor | undefined {
    return this.follow(clang.getCursorDefinition);
  }

  get canonical(): Cursor {
    return this.follow(clang.getCanonicalCursor) ?? this;
  }

  /** The semantic parent; undefined at file scope. */
  get parent(): Cursor | undefined {
    const parent = this.follow(clang.getSemanticParent);
    return parent?.isDeclaration ? parent : undefined;
  }

  /** The declaration that this one is written inside. */
  get lexicalParent(): Cursor | undefined {
    return this.follow(clang.getLexicalParent);
  }

  /** The template that this specialises or was instantiated from. */
  get template(): Cursor | undefined {
    return this.follow(clang.getSpecializedTemplate);
  }

  /** For a template, the cursor kind of its specialisations. */
  get templatedKind(): number {
    return clang.getTemplateCursorKind(this.native);
  }

  get isDefinition(): boolean {
    return clang.isCursorDefinition(this.native) !== 0;
  }

  get isInvalid(): boolean {
    return clang.isInvalidDeclaration(this.native) !== 0;
  }

  get hasAttributes(): boolean {
    return clang.hasAttributes(this.native) !== 0;
  }

  get isDeprecated(): boolean {
    return clang.getAvailability(this.native) === DEPRECATED;
  }

  get isInlineNamespace(): boolean {
    return clang.isInlineNamespace(this.native) !== 0;
  }

  get isFunctionLikeMacro(): boolean {
    return clang.isFunctionLikeMacro(this.native) !== 0;
  }

  get isAnonymousRecord(): boolean {
    return this.kind <= CursorKind.Class && clang.isAnonymousRecord(this.native) !== 0;
  }

  get isScopedEnum(): boolean {
    return clang.isScopedEnum(this.native) !== 0;
  }

  get includedFile(): FileHandle | undefined {
    return clang.getIncludedFile(this.native) || undefined;
  }

  get type(): Type | undefined {
    return Type.from(this.parse, clang.getCursorType(this.native));
  }

  get resultType(): Type | undefined {
    return Type.from(this.parse, clang.getCursorResultType(this.native));
  }

  get aliasedType(): Type | undefined {
    return Type.from(this.parse, clang.getTypedefUnderlyingType(this.native));
  }

  /** In bits. */
  get fieldOffset(): number | undefined {
    const offset = Number(clang.getFieldOffset(this.native));
    return offset < 0 ? undefined : offset;
  }

  get bitWidth(): number | undefined {
    const width = clang.getFieldBitWidth(this.native);
    return width < 0 ? undefined : width;
  }

  get enumValue(): bigint {
    const owner = this.parent;
    const kind = owner && Type.from(this.parse, clang.getEnumIntegerType(owner.native))?.canonical.kind;
    const isUnsigned = kind !== undefined && kind <= TypeKind.LastUnsigned;
    return BigInt((isUnsigned ? clang.getEnumUnsignedValue : clang.getEnumValue)(this.native));
  }

  /** The value of a variable's initialiser, if it is a constant number. */
  evaluate(): bigint | number | undefined {
    const result = clang.evaluate(this.native);
    if (!result) return undefined;
    try {
      const kind = clang.getResultKind(result);
      if (kind === Evaluated.Float) return clang.getResultDouble(result);
      if (kind !== Evaluated.Integer) return undefined;
      return BigInt(
        (clang.isResultUnsigned(result) ? clang.getResultUnsigned : clang.getResultSigned)(result),
      );
    } finally {
      clang.disposeResult(result);
    }
  }

  /** The candidates of an `OverloadedDeclRef`. For any other cursor, the cursor itself. */
  get overloads(): Cursor[] {
    if (this.kind !== CursorKind.OverloadedDeclRef) return [this];
    const length = clang.getNumOverloadedDecls(this.native);
    return Array.from(
      { length },
      (_, i) => Cursor.from(this.parse, clang.getOverloadedDecl(this.native, i)) ?? [],
    ).flat();
  }

  get overridden(): Cursor[] {
    const [list, count] = [new Uint32Array(2), new Uint32Array(1)];
    clang.getOverriddenCursors(this.native, list, count);
    if (count[0] === 0) return [];
    const cursors = readArray(pointerAt(list, 0), count[0]!, 8).map((value) => Cursor.of(this.parse, value));
    clang.disposeOverriddenCursors(pointerAt(list, 0));
    return cursors;
  }

  /** The spellings of the tokens in the extent. This also works for predefined macros, which are in no file. */
  get tokens(): string[] {
    const { unit } = this.parse;
    const [list, count] = [new Uint32Array(2), new Uint32Array(1)];
    clang.tokenize(unit, clang.getCursorExtent(this.native), list, count);
    const tokens = readArray(pointerAt(list, 0), count[0]!, 6);
    const spellings = tokens.map((token) => takeString(clang.getTokenSpelling(unit, token)));
    clang.disposeTokens(unit, pointerAt(list, 0), count[0]!);
    return spellings;
  }

  /** A declaration as code. */
  print({ initializers, attributes, body }: PrintOptions): string {
    const policy = clang.getPrintingPolicy(this.native);
    clang.setPolicyProperty(policy, Policy.Terse, body ? 0 : 1);
    clang.setPolicyProperty(policy, Policy.AnonymousTagLocations, 0);
    clang.setPolicyProperty(policy, Policy.ConstantsAsWritten, body ? 0 : 1);
    clang.setPolicyProperty(policy, Policy.SuppressInitializers, initializers ? 0 : 1);
    clang.setPolicyProperty(policy, Policy.Polish, attributes ? 0 : 1);
    const code = takeString(clang.getPrettyPrinted(this.native, policy));
    clang.disposePolicy(policy);
    return code;
  }

  visit(onChild: (child: Cursor) => Visit): void {
    const outer = visitor;
    visitor = (child) => onChild(Cursor.of(this.parse, child));
    try {
      clang.visitChildren(this.native, visitorCallback.pointer, 0);
    } finally {
      visitor = outer;
    }
  }

  get children(): Cursor[] {
    const children: Cursor[] = [];
    this.visit((child) => {
      children.push(child);
      return Visit.Next;
    });
    return children;
  }

  /** All nodes below this one that are of `kind`, outermost first. */
  descendants(kind: number): Cursor[] {
    const found: Cursor[] = [];
    this.visit((child) => {
      if (child.kind === kind) found.push(child);
      return Visit.Descend;
    });
    return found;
  }
}
