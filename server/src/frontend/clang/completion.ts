import { splitLines } from "../../base/position.js";
import {
  clang,
  lateFunction,
  pointerAt,
  readArray,
  takeString,
  type Pointer,
  type UnsavedFile,
  type Words,
} from "./native.js";
import type { Parse } from "./parse.js";

/** The values of `CXCompletionChunkKind` that we use. */
export const ChunkKind = {
  Optional: 0,
  TypedText: 1,
  Text: 2,
  Placeholder: 3,
  Informative: 4,
  CurrentParameter: 5,
  LeftParen: 6,
  RightParen: 7,
  LeftBrace: 10,
  LeftAngle: 12,
  Comma: 14,
  ResultType: 15,
  VerticalSpace: 20,
} as const;

/** Bits of `CXCompletionContext`. */
export const Context = { AnyType: 1 << 0, AnyValue: 1 << 1 } as const;
export const Availability = { Deprecated: 1, Inaccessible: 3 } as const;
/** The `CXCursorKind` of a keyword, a pattern or a file, and that of a signature. */
export const ResultKind = { Plain: 72, Overload: 700 } as const;

export interface Chunk {
  kind: number;
  text: string;
  /** It is inside an `Optional` chunk, such as a default argument. */
  isOptional: boolean;
}

export interface CompletionOptions {
  macros?: boolean;
  /** Omit the preamble's file-scope and namespace-scope declarations, unless the file has used them. */
  skipPreamble?: boolean;
}

const Flag = { Macros: 0x1, Patterns: 0x2, SkipPreamble: 0x8, FixIts: 0x10 };
const RESULT_WORDS = 4;
/** The text of the most frequent chunks, which saves a native call for each. */
const PUNCTUATION: Partial<Record<number, string>> = {
  [ChunkKind.LeftParen]: "(",
  [ChunkKind.RightParen]: ")",
  [ChunkKind.Comma]: ", ",
};
/** Clang adds `_Nonnull` to the parameters of built-in library functions. */
const IMPLICIT_NONNULL = / +_Nonnull(?= [ _a-z])/g;

const completeAt = lateFunction<[Pointer, string, number, number, UnsavedFile[], number, number], Pointer>(
  "Ptr codeCompleteAt(Ptr, const char *, uint, uint, UnsavedFile *, uint, uint)",
);
const disposeResults = lateFunction<[Pointer], void>("void disposeCodeCompleteResults(Ptr)");
const getContexts = lateFunction<[Pointer], number | bigint>("uint64_t codeCompleteGetContexts(Ptr)");
const getContainerUsr = lateFunction<[Pointer], Words>("String codeCompleteGetContainerUSR(Ptr)");
const getNumChunks = lateFunction<[Pointer], number>("uint getNumCompletionChunks(Ptr)");
const getChunkKind = lateFunction<[Pointer, number], number>("int getCompletionChunkKind(Ptr, uint)");
const getChunkText = lateFunction<[Pointer, number], Words>("String getCompletionChunkText(Ptr, uint)");
const getChunkString = lateFunction<[Pointer, number], Pointer>(
  "Ptr getCompletionChunkCompletionString(Ptr, uint)",
);
const getPriority = lateFunction<[Pointer], number>("uint getCompletionPriority(Ptr)");
const getAvailability = lateFunction<[Pointer], number>("int getCompletionAvailability(Ptr)");
const getParent = lateFunction<[Pointer, null], Words>("String getCompletionParent(Ptr, void *)");
const getNumFixIts = lateFunction<[Pointer, number], number>("uint getCompletionNumFixIts(Ptr, uint)");
const getFixIt = lateFunction<[Pointer, number, number, Uint32Array], Words>(
  "String getCompletionFixIt(Ptr, uint, uint, void *)",
);

/** `CXCodeCompleteResults`, decoded lazily. It may outlive its unit. */
export class CompletionResults {
  readonly count: number = 0;
  private readonly words: Uint32Array = new Uint32Array(0);

  private constructor(private handle: Pointer) {
    if (!handle) return;
    const { words } = readArray(handle, 1, 3)[0]!;
    this.count = words[2]!;
    this.words = new Uint32Array(this.count * RESULT_WORDS);
    if (this.count > 0) clang.copy(this.words, pointerAt(words, 0), this.words.byteLength);
  }

  /** Completes at byte `offset` of `path`. `texts` must have `path` and every other unsaved file. */
  static at(
    parse: Parse,
    path: string,
    offset: number,
    texts: ReadonlyMap<string, Buffer>,
    { macros, skipPreamble }: CompletionOptions,
  ): CompletionResults {
    const lines = splitLines(texts.get(path)!.toString("latin1", 0, offset));
    const unsaved = [...texts].map(([file, text]) => ({
      path: file,
      contents: text.length > 0 ? text : Buffer.alloc(1),
      length: text.length,
    }));
    const flags =
      Flag.Patterns | Flag.FixIts | (macros ? Flag.Macros : 0) | (skipPreamble ? Flag.SkipPreamble : 0);
    const column = lines.at(-1)!.length + 1;
    return new CompletionResults(
      completeAt(parse.unit, path, lines.length, column, unsaved, unsaved.length, flags),
    );
  }

  /** `Context` bits. */
  get contexts(): number {
    return Number(getContexts(this.handle));
  }

  /** In a member completion, the USR of the record. Otherwise empty. */
  get containerUsr(): string {
    return takeString(getContainerUsr(this.handle));
  }

  /** A `CursorKind` or a `ResultKind`. */
  kind(result: number): number {
    return this.words[result * RESULT_WORDS]!;
  }

  /** Empty for a signature. */
  typedText(result: number): string {
    const string = this.string(result);
    for (let chunk = 0, count = getNumChunks(string); chunk < count; chunk++)
      if (getChunkKind(string, chunk) === ChunkKind.TypedText) return takeString(getChunkText(string, chunk));
    return "";
  }

  /** Lower is more likely. */
  priority(result: number): number {
    return getPriority(this.string(result));
  }

  availability(result: number): number {
    return getAvailability(this.string(result));
  }

  /** The qualified name of the namespace or type that declares it. */
  parent(result: number): string {
    return takeString(getParent(this.string(result), null));
  }

  chunks(result: number): Chunk[] {
    return readChunks(this.string(result), false);
  }

  /** The `.` or `->` that the result needs in place of the one that is written. */
  operator(result: number): string | undefined {
    if (getNumFixIts(this.handle, result) === 0) return undefined;
    return takeString(getFixIt(this.handle, result, 0, new Uint32Array(6)));
  }

  dispose(): void {
    if (this.handle) disposeResults(this.handle);
    this.handle = 0;
  }

  private string(result: number): Pointer {
    if (!this.handle) throw new Error("The completion results have been disposed.");
    return pointerAt(this.words, result * RESULT_WORDS + 2);
  }
}

function readChunks(string: Pointer, isOptional: boolean): Chunk[] {
  const chunks: Chunk[] = [];
  for (let chunk = 0, count = getNumChunks(string); chunk < count; chunk++) {
    const kind = getChunkKind(string, chunk);
    if (kind === ChunkKind.Optional) chunks.push(...readChunks(getChunkString(string, chunk), true));
    else {
      const text = PUNCTUATION[kind] ?? takeString(getChunkText(string, chunk)).replace(IMPLICIT_NONNULL, "");
      chunks.push({ kind, text, isOptional });
    }
  }
  return chunks;
}
