import type { PairMap } from "../../base/pair-map.js";
import { Cursor } from "./cursor.js";
import { isExpressionKind } from "./kinds.js";
import { clang, declareCallback, pointerAt, readString, type Pointer } from "./native.js";
import type { Parse, SourceLocation } from "./parse.js";

/** The bits of `CXSymbolRole`. */
export const SymbolRole = {
  Declaration: 1 << 0,
  Definition: 1 << 1,
  Read: 1 << 3,
  Write: 1 << 4,
  Call: 1 << 5,
  Dynamic: 1 << 6,
  AddressOf: 1 << 7,
  Implicit: 1 << 8,
} as const;

// Offsets, in 32-bit words, into the structs of clang-c/Index.h on 64-bit targets.
const DeclInfo = {
  entity: 0,
  cursor: 2,
  location: 14,
  container: 16,
  isRedeclaration: 20,
  isDefinition: 21,
  words: 22,
};
const RefInfo = { cursor: 2, location: 14, entity: 16, parent: 18, role: 22, words: 23 };
const EntityInfo = { name: 4, usr: 6, cursor: 8, words: 16 };
const CURSOR_WORDS = 8;
const Option = { FunctionLocalSymbols: 0x2, ImplicitInstantiations: 0x4 };

/**
 * One declaration or reference, valid only during the call that it is passed to. A build makes many
 * millions, so one object is reused, its structs are copied whole, and nothing is decoded until asked for.
 */
export class IndexEvent {
  /** For a reference, always a file location: libclang maps one in a macro's body to the expansion site. */
  location: SourceLocation = 0;
  roles = 0;
  isFirstDeclaration = false;
  private readonly info = new Uint32Array(RefInfo.words);
  private readonly entityInfo = new Uint32Array(EntityInfo.words);
  private readonly containerInfo = new Uint32Array(CURSOR_WORDS);

  constructor(private readonly parse: Parse) {}

  /** The same as `entity.lookUp(table)`. */
  lookUpEntity<Value>(table: PairMap<Value>): Value | undefined {
    return table.get(this.entityInfo[EntityInfo.cursor + 2]!, this.entityInfo[EntityInfo.cursor + 3]!);
  }

  get entityKind(): number {
    return this.entityInfo[EntityInfo.cursor]!;
  }

  /** The canonical declaration of the symbol; for a use of an instantiation, its pattern. */
  get entity(): Cursor | undefined {
    return Cursor.copiedFrom(this.parse, this.entityInfo, EntityInfo.cursor);
  }

  get name(): string {
    return readString(pointerAt(this.entityInfo, EntityInfo.name));
  }

  get usr(): string {
    return readString(pointerAt(this.entityInfo, EntityInfo.usr));
  }

  get isExpression(): boolean {
    return isExpressionKind(this.info[RefInfo.cursor]!);
  }

  /** The declaration or expression at `location`. */
  get cursor(): Cursor | undefined {
    return Cursor.copiedFrom(this.parse, this.info, RefInfo.cursor);
  }

  /** The same as `container.lookUp(table)`. */
  lookUpContainer<Value>(table: PairMap<Value>): Value | undefined {
    return table.get(this.containerInfo[2]!, this.containerInfo[3]!);
  }

  /** The declaration that encloses a reference, or the semantic parent of a declaration. */
  get container(): Cursor | undefined {
    return pointerAt(this.containerInfo, 2)
      ? Cursor.copiedFrom(this.parse, this.containerInfo, 0)
      : undefined;
  }

  readDeclaration(pointer: Pointer): this {
    const { info } = this;
    clang.copy(info, pointer, 4 * DeclInfo.words);
    this.roles = SymbolRole.Declaration | (info[DeclInfo.isDefinition] ? SymbolRole.Definition : 0);
    this.isFirstDeclaration = !info[DeclInfo.isRedeclaration];
    return this.readShared(DeclInfo, pointerAt(info, DeclInfo.container));
  }

  readReference(pointer: Pointer): this {
    clang.copy(this.info, pointer, 4 * RefInfo.words);
    this.roles = this.info[RefInfo.role]!;
    this.isFirstDeclaration = false;
    const parent = pointerAt(this.info, RefInfo.parent);
    return this.readShared(RefInfo, parent && parent + 4 * EntityInfo.cursor);
  }

  private readShared(layout: { location: number; entity: number }, container: Pointer): this {
    this.location = this.info[layout.location]!;
    clang.copy(this.entityInfo, pointerAt(this.info, layout.entity), 4 * EntityInfo.words);
    if (container) clang.copy(this.containerInfo, container, 4 * CURSOR_WORDS);
    else this.containerInfo.fill(0);
    return this;
  }
}

let active: { event: IndexEvent; onEvent: (event: IndexEvent) => void };
const onDeclaration = declareCallback(
  (_: Pointer, info: Pointer) => active.onEvent(active.event.readDeclaration(info)),
  "void",
  ["Ptr", "Ptr"],
);
const onReference = declareCallback(
  (_: Pointer, info: Pointer) => active.onEvent(active.event.readReference(info)),
  "void",
  ["Ptr", "Ptr"],
);

/**
 * Reports the declarations and references of a parse, with locals and with the bodies of template
 * instantiations. It leaves out macros, labels, template parameters and references in system headers.
 * A preamble is reported by the first call after it was built, and by no later one.
 */
export function indexParse(parse: Parse, onEvent: (event: IndexEvent) => void): void {
  // An `IndexerCallbacks`, of which we use the last two.
  const callbacks = BigUint64Array.of(0n, 0n, 0n, 0n, 0n, 0n, onDeclaration.pointer, onReference.pointer);
  active = { event: new IndexEvent(parse), onEvent };
  const action = clang.createIndexAction(parse.index);
  try {
    const options = Option.FunctionLocalSymbols | Option.ImplicitInstantiations;
    clang.indexUnit(action, 0, callbacks, callbacks.byteLength, options, parse.unit);
  } finally {
    clang.disposeIndexAction(action);
  }
}
