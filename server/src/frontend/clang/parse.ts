import type { CompilerTraits } from "../../build/toolchain/traits.js";
import { Cursor } from "./cursor.js";
import {
  clang,
  declareCallback,
  lateFunction,
  pointerAt,
  readArray,
  takeString,
  type Pointer,
  type Words,
} from "./native.js";

/** The raw encoding of a `clang::SourceLocation`; 0 is invalid. It is valid only within one parse. */
export type SourceLocation = number;
export type FileHandle = Pointer;

export interface FileOffset {
  file: FileHandle;
  /** In bytes. */
  offset: number;
}

export interface Inclusion {
  file: FileHandle;
  /** The location of the `#include`; undefined for the main file. */
  from: SourceLocation | undefined;
}

export function isInMacro(location: SourceLocation): boolean {
  return location >= 2 ** 31;
}

/** Clang allocates local locations upward from 0, and those of a preamble or PCH downward from 2³¹. */
export function isPrecompiled(location: SourceLocation): boolean {
  return location % 2 ** 31 >= 2 ** 30;
}

const getPointerWidth = lateFunction<[Pointer], number>("int TargetInfo_getPointerWidth(Ptr)");
const getExpansionLocation: typeof clang.getFileLocation = lateFunction(
  "void getExpansionLocation(Location, void *, void *, void *, void *)",
);

let inclusions: Inclusion[];
const inclusionCallback = declareCallback(
  (file: FileHandle, stack: Pointer, depth: number) =>
    inclusions.push({ file, from: readArray(stack, Math.min(depth, 1), 6)[0]?.words[4] }),
  "void",
  ["Ptr", "Ptr", "uint"],
);

/** The AST from one parse or reparse of a translation unit. It owns every cursor and location. */
export class Parse {
  private alive = true;
  /** A reusable `CXSourceLocation` of this parse. Only its raw encoding changes. */
  private readonly location: Words;
  private readonly outFile = new Uint32Array(2);
  private readonly outNumber = new Uint32Array(2);

  constructor(
    private readonly handle: Pointer,
    readonly index: Pointer,
    /** Only what the preprocessor did has a meaning, since libclang parses the rest as C. */
    readonly isAssembly = false,
    readonly traits: CompilerTraits = {},
    /** The texts as they are written, by path, where libclang was given them without a vendor's syntax. */
    readonly written: ReadonlyMap<string, Buffer> = new Map(),
  ) {
    this.location = clang.getCursorExtent(clang.getUnitCursor(handle));
  }

  get isAlive(): boolean {
    return this.alive;
  }

  assertAlive(): void {
    if (!this.alive) throw new Error("The translation unit has been reparsed or disposed.");
  }

  expire(): void {
    this.alive = false;
  }

  get unit(): Pointer {
    this.assertAlive();
    return this.handle;
  }

  get root(): Cursor {
    return Cursor.from(this, clang.getUnitCursor(this.unit))!;
  }

  get targetTriple(): string {
    const target = clang.getTargetInfo(this.unit);
    const triple = takeString(clang.getTriple(target));
    clang.disposeTargetInfo(target);
    return triple;
  }

  /** In bytes. */
  get pointerSize(): number {
    const target = clang.getTargetInfo(this.unit);
    const bits = getPointerWidth(target);
    clang.disposeTargetInfo(target);
    return bits / 8;
  }

  /** Each inclusion of a file, in order. A header that its include guard skips is not listed again. */
  get inclusions(): Inclusion[] {
    inclusions = [];
    clang.getInclusions(this.unit, inclusionCallback.pointer, 0);
    return inclusions;
  }

  /** What the preprocessor skipped, from the `#if` or `#else` to the directive that ends the branch. */
  skippedRanges(
    file?: FileHandle,
    isWanted: (start: SourceLocation) => boolean = () => true,
  ): [start: SourceLocation, end: SourceLocation][] {
    const list = file ? clang.getSkippedRanges(this.unit, file) : clang.getAllSkippedRanges(this.unit);
    const { words } = readArray(list, 1, 4)[0]!;
    // A precompiled header brings thousands, so they are read as one record.
    const all = readArray(pointerAt(words, 2), 1, 6 * words[0]!)[0]!.words;
    clang.disposeRangeList(list);
    const ranges: [SourceLocation, SourceLocation][] = [];
    for (let at = 0; at < all.length; at += 6)
      if (isWanted(all[at + 4]!)) ranges.push([all[at + 4]!, all[at + 5]!]);
    return ranges;
  }

  /** As the compiler spelt it, so possibly relative. */
  fileName(file: FileHandle): string {
    this.assertAlive();
    return takeString(clang.getFileName(file));
  }

  /** The bytes that were parsed, even if the file has changed since. Returns `guess` if it is equal, to save a copy. */
  fileContents(file: FileHandle, guess?: Buffer): Buffer {
    const start = clang.getFileContents(this.unit, file, this.outNumber);
    const size = start ? this.outNumber[0]! : 0;
    if (guess?.length === size && (size === 0 || clang.compare(guess, start, size) === 0)) return guess;
    const contents = Buffer.allocUnsafeSlow(size);
    if (size > 0) clang.copy(contents, start, size);
    return contents;
  }

  /** Refers to the file's first inclusion. For a token in a macro argument, this is its expanded location. */
  locationAt(file: FileHandle, offset: number): SourceLocation {
    return clang.getLocationForOffset(this.unit, file, offset).words[4]!;
  }

  /** The file location: a macro argument maps to where it is written, a macro's body to the expansion site. */
  fileOffset(location: SourceLocation): FileOffset | undefined {
    return this.resolve(clang.getFileLocation, location);
  }

  /** For a token of a macro's body or arguments, the name of the outermost macro. */
  expansionOffset(location: SourceLocation): FileOffset | undefined {
    return this.resolve(getExpansionLocation, location);
  }

  /** The spelling location; undefined for a pasted token. Before libclang 19, the same as `fileOffset`. */
  spellingOffset(location: SourceLocation): FileOffset | undefined {
    return this.resolve(clang.getSpellingLocation, location);
  }

  isInSystemHeader(location: SourceLocation): boolean {
    return clang.isInSystemHeader(this.native(location)) !== 0;
  }

  /** The innermost node at a location. */
  cursorAt(location: SourceLocation): Cursor | undefined {
    return Cursor.from(this, clang.getCursor(this.unit, this.native(location)));
  }

  /** Valid until the next call. */
  native(location: SourceLocation): Words {
    this.assertAlive();
    this.location.words[4] = location;
    return this.location;
  }

  private resolve(query: typeof clang.getFileLocation, location: SourceLocation): FileOffset | undefined {
    if (location === 0) return undefined;
    query(this.native(location), this.outFile, null, null, this.outNumber);
    const file = pointerAt(this.outFile, 0);
    return file ? { file, offset: this.outNumber[0]! } : undefined;
  }
}
