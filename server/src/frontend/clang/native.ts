import koffi from "koffi";
import { messageOf, UserError } from "../../base/problem.js";

export type Pointer = number;

/**
 * A libclang struct that is passed by value, as its 32-bit words. koffi copies one typed array three
 * times faster than it reads named fields, and we look inside these structs in very few places.
 */
export interface Words {
  words: Uint32Array;
}

type Fn<Arguments extends unknown[], Result> = (...values: Arguments) => Result;
type Out = Uint32Array | null;
type Callback = bigint;

export interface UnsavedFile {
  path: string;
  contents: Buffer;
  length: number;
}

/** The loaded library. A process has one, since two libclangs would clash. */
export let clang: ReturnType<typeof bind>;

let loaded: ReturnType<typeof koffi.load>;
const registrations: (() => void)[] = [];

export function loadLibclang(path: string): void {
  if (clang) return;
  if (koffi.sizeof("void *") !== 8) throw new UserError("clindex needs a 64-bit build of Node.js.");
  koffi.config({ sync_stack_size: 16 << 20 });
  try {
    clang = bind((loaded = koffi.load(path)));
    for (const register of registrations) register();
  } catch (error) {
    throw new UserError(`Cannot load libclang from ${path}: ${messageOf(error)}`);
  }
}

/**
 * A function that only some features call, bound when it is first called. The prototype leaves out `clang_`.
 * It throws if this libclang is too old to have it.
 */
export function lateFunction<Arguments extends unknown[], Result>(prototype: string): Fn<Arguments, Result> {
  let bound: Fn<Arguments, Result> | undefined;
  return (...values) =>
    (bound ??= loaded.func(prototype.replace(/(\w+)\(/, "clang_$1(")) as Fn<Arguments, Result>)(...values);
}

/** Copies a CXString and frees it. */
export function takeString(string: Words): string {
  const text = clang.getCString(string) ?? "";
  clang.disposeString(string);
  return text;
}

const SLAB_WORDS = 1 << 13;
let slab = new Uint32Array(0);
let slabUsed = 0;

/** Room for a struct. A typed array of its own would need a native allocation as soon as koffi saw it. */
function newWords(count: number): Uint32Array {
  if (slabUsed + count > slab.length) [slab, slabUsed] = [new Uint32Array(SLAB_WORDS), 0];
  return slab.subarray(slabUsed, (slabUsed += count));
}

export function pointerAt(words: Uint32Array, index: number): Pointer {
  return words[index]! + words[index + 1]! * 2 ** 32;
}

export function readString(pointer: Pointer): string {
  return pointer === 0 ? "" : koffi.decode.string(pointer);
}

/** Copies a C array of `count` structs that are `size` words each. */
export function readArray(pointer: Pointer, count: number, size: number): Words[] {
  const all = new Uint32Array(count * size);
  if (all.length > 0) clang.copy(all, pointer, all.byteLength);
  return Array.from({ length: count }, (_, i) => ({ words: all.subarray(i * size, (i + 1) * size) }));
}

/**
 * Makes `handler` callable from C for the life of the process. Call it when a module loads: koffi runs a
 * callback on the wrong stack if it was registered from inside another.
 */
export function declareCallback(
  handler: Fn<never[], unknown>,
  result: string,
  parameters: string[],
): { pointer: Callback } {
  const callback = { pointer: 0n };
  registrations.push(
    () => (callback.pointer = koffi.register(handler, koffi.pointer(koffi.proto(result, parameters)))),
  );
  return callback;
}

// The result's type is the table itself; writing it out would repeat every line.
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type
function bind(library: ReturnType<typeof koffi.load>) {
  // Without these, libclang calls back from a thread of its own and takes over the fault handlers.
  process.env.LIBCLANG_NOTHREADS = "1";
  process.env.LIBCLANG_DISABLE_CRASH_RECOVERY = "1";

  const sizes = { String: 4, Cursor: 8, Type: 6, Location: 6, Range: 6, Token: 6 };
  for (const [name, size] of Object.entries(sizes))
    koffi.struct(name, { words: koffi.array("uint32", size, "Typed") });
  koffi.struct("UnsavedFile", { path: "const char *", contents: "const void *", length: "unsigned long" });
  koffi.alias("Ptr", "uintptr_t");

  const fn = <Arguments extends unknown[], Result>(prototype: string): Fn<Arguments, Result> =>
    library.func(prototype.replace(/(\w+)\(/, "clang_$1("));
  const toWords = (prototype: string): Fn<[Words], Words> => {
    const [, result, name, parameter] = /^(\w+) (\w+)\((\w+)\)$/.exec(prototype)!;
    const size = sizes[result as keyof typeof sizes];
    if (process.arch !== "x64" || size <= 4) return fn(prototype);
    // Both x86-64 conventions return a large struct through a hidden first argument. Saying so halves the cost.
    const call = fn<[Uint32Array, Words], void>(`void ${name}(void *, ${parameter})`);
    return (value) => {
      const words = newWords(size);
      call(words, value);
      return { words };
    };
  };
  const toNumber = (prototype: string): Fn<[Words], number> => fn(prototype);
  const runtime = koffi.load(process.platform === "win32" ? "msvcrt.dll" : null);

  return {
    copy: runtime.func("void memcpy(void *, Ptr, size_t)") as Fn<[ArrayBufferView, Pointer, number], void>,
    compare: runtime.func("int memcmp(void *, Ptr, size_t)") as Fn<
      [ArrayBufferView, Pointer, number],
      number
    >,
    getClangVersion: fn<[], Words>("String getClangVersion()"),
    getCString: fn<[Words], string | null>("const char *getCString(String)"),
    disposeString: fn<[Words], void>("void disposeString(String)"),

    createIndex: fn<[number, number], Pointer>("Ptr createIndex(int, int)"),
    disposeIndex: fn<[Pointer], void>("void disposeIndex(Ptr)"),
    parse: fn<[Pointer, string, readonly string[], number, UnsavedFile[], number, number, Out], number>(
      "int parseTranslationUnit2(Ptr, const char *, const char **, int, UnsavedFile *, uint, uint, void *)",
    ),
    reparse: fn<[Pointer, number, UnsavedFile[], number], number>(
      "int reparseTranslationUnit(Ptr, uint, UnsavedFile *, uint)",
    ),
    saveUnit: fn<[Pointer, string, number], number>("int saveTranslationUnit(Ptr, const char *, uint)"),
    disposeUnit: fn<[Pointer], void>("void disposeTranslationUnit(Ptr)"),
    getUnitCursor: fn<[Pointer], Words>("Cursor getTranslationUnitCursor(Ptr)"),
    getTargetInfo: fn<[Pointer], Pointer>("Ptr getTranslationUnitTargetInfo(Ptr)"),
    getTriple: fn<[Pointer], Words>("String TargetInfo_getTriple(Ptr)"),
    disposeTargetInfo: fn<[Pointer], void>("void TargetInfo_dispose(Ptr)"),

    getFileName: fn<[Pointer], Words>("String getFileName(Ptr)"),
    getFileContents: fn<[Pointer, Pointer, Out], Pointer>("Ptr getFileContents(Ptr, Ptr, void *)"),
    getInclusions: fn<[Pointer, Callback, Pointer], void>("void getInclusions(Ptr, void *, Ptr)"),
    getAllSkippedRanges: fn<[Pointer], Pointer>("Ptr getAllSkippedRanges(Ptr)"),
    getSkippedRanges: fn<[Pointer, Pointer], Pointer>("Ptr getSkippedRanges(Ptr, Ptr)"),
    disposeRangeList: fn<[Pointer], void>("void disposeSourceRangeList(Ptr)"),
    getLocationForOffset: fn<[Pointer, Pointer, number], Words>(
      "Location getLocationForOffset(Ptr, Ptr, uint)",
    ),
    getFileLocation: fn<[Words, Out, Out, Out, Out], void>(
      "void getFileLocation(Location, void *, void *, void *, void *)",
    ),
    getSpellingLocation: fn<[Words, Out, Out, Out, Out], void>(
      "void getSpellingLocation(Location, void *, void *, void *, void *)",
    ),
    isInSystemHeader: toNumber("int Location_isInSystemHeader(Location)"),
    tokenize: fn<[Pointer, Words, Out, Out], void>("void tokenize(Ptr, Range, void *, void *)"),
    getTokenSpelling: fn<[Pointer, Words], Words>("String getTokenSpelling(Ptr, Token)"),
    disposeTokens: fn<[Pointer, Pointer, number], void>("void disposeTokens(Ptr, Ptr, uint)"),

    getCursor: fn<[Pointer, Words], Words>("Cursor getCursor(Ptr, Location)"),
    visitChildren: fn<[Words, Callback, Pointer], number>("uint visitChildren(Cursor, void *, Ptr)"),
    getCursorSpelling: toWords("String getCursorSpelling(Cursor)"),
    getCursorUsr: toWords("String getCursorUSR(Cursor)"),
    getCursorLocation: toWords("Location getCursorLocation(Cursor)"),
    getCursorExtent: toWords("Range getCursorExtent(Cursor)"),
    getCursorReferenced: toWords("Cursor getCursorReferenced(Cursor)"),
    getCursorDefinition: toWords("Cursor getCursorDefinition(Cursor)"),
    getCanonicalCursor: toWords("Cursor getCanonicalCursor(Cursor)"),
    getSemanticParent: toWords("Cursor getCursorSemanticParent(Cursor)"),
    getLexicalParent: toWords("Cursor getCursorLexicalParent(Cursor)"),
    getSpecializedTemplate: toWords("Cursor getSpecializedCursorTemplate(Cursor)"),
    getTemplateCursorKind: toNumber("int getTemplateCursorKind(Cursor)"),
    isCursorDefinition: toNumber("uint isCursorDefinition(Cursor)"),
    isInvalidDeclaration: toNumber("uint isInvalidDeclaration(Cursor)"),
    isInlineNamespace: toNumber("uint Cursor_isInlineNamespace(Cursor)"),
    isFunctionLikeMacro: toNumber("uint Cursor_isMacroFunctionLike(Cursor)"),
    isAnonymousRecord: toNumber("uint Cursor_isAnonymousRecordDecl(Cursor)"),
    isScopedEnum: toNumber("uint EnumDecl_isScoped(Cursor)"),
    getAvailability: toNumber("uint getCursorAvailability(Cursor)"),
    hasAttributes: toNumber("uint Cursor_hasAttrs(Cursor)"),
    getNumOverloadedDecls: toNumber("uint getNumOverloadedDecls(Cursor)"),
    getOverloadedDecl: fn<[Words, number], Words>("Cursor getOverloadedDecl(Cursor, uint)"),
    getOverriddenCursors: fn<[Words, Out, Out], void>("void getOverriddenCursors(Cursor, void *, void *)"),
    disposeOverriddenCursors: fn<[Pointer], void>("void disposeOverriddenCursors(Ptr)"),
    getIncludedFile: toNumber("Ptr getIncludedFile(Cursor)"),
    getPrintingPolicy: toNumber("Ptr getCursorPrintingPolicy(Cursor)"),
    setPolicyProperty: fn<[Pointer, number, number], void>("void PrintingPolicy_setProperty(Ptr, int, uint)"),
    disposePolicy: fn<[Pointer], void>("void PrintingPolicy_dispose(Ptr)"),
    getPrettyPrinted: fn<[Words, Pointer], Words>("String getCursorPrettyPrinted(Cursor, Ptr)"),
    getFieldOffset: fn<[Words], number | bigint>("int64_t Cursor_getOffsetOfField(Cursor)"),
    getFieldBitWidth: toNumber("int getFieldDeclBitWidth(Cursor)"),
    getEnumValue: fn<[Words], number | bigint>("int64_t getEnumConstantDeclValue(Cursor)"),
    getEnumUnsignedValue: fn<[Words], number | bigint>("uint64_t getEnumConstantDeclUnsignedValue(Cursor)"),
    evaluate: toNumber("Ptr Cursor_Evaluate(Cursor)"),
    getResultKind: fn<[Pointer], number>("int EvalResult_getKind(Ptr)"),
    isResultUnsigned: fn<[Pointer], number>("uint EvalResult_isUnsignedInt(Ptr)"),
    getResultSigned: fn<[Pointer], number | bigint>("int64_t EvalResult_getAsLongLong(Ptr)"),
    getResultUnsigned: fn<[Pointer], number | bigint>("uint64_t EvalResult_getAsUnsigned(Ptr)"),
    getResultDouble: fn<[Pointer], number>("double EvalResult_getAsDouble(Ptr)"),
    disposeResult: fn<[Pointer], void>("void EvalResult_dispose(Ptr)"),

    getCursorType: toWords("Type getCursorType(Cursor)"),
    getCursorResultType: toWords("Type getCursorResultType(Cursor)"),
    getTypedefUnderlyingType: toWords("Type getTypedefDeclUnderlyingType(Cursor)"),
    getEnumIntegerType: toWords("Type getEnumDeclIntegerType(Cursor)"),
    getTypeSpelling: toWords("String getTypeSpelling(Type)"),
    getCanonicalType: toWords("Type getCanonicalType(Type)"),
    getPointeeType: toWords("Type getPointeeType(Type)"),
    getArrayElementType: toWords("Type getArrayElementType(Type)"),
    getTypeDeclaration: toWords("Cursor getTypeDeclaration(Type)"),
    getSizeOf: fn<[Words], number | bigint>("int64_t Type_getSizeOf(Type)"),
    getOffsetOf: fn<[Words, string], number | bigint>("int64_t Type_getOffsetOf(Type, const char *)"),
    isConstQualified: toNumber("uint isConstQualifiedType(Type)"),

    createIndexAction: fn<[Pointer], Pointer>("Ptr IndexAction_create(Ptr)"),
    disposeIndexAction: fn<[Pointer], void>("void IndexAction_dispose(Ptr)"),
    indexUnit: fn<[Pointer, Pointer, BigUint64Array, number, number, Pointer], number>(
      "int indexTranslationUnit(Ptr, Ptr, void *, uint, uint, Ptr)",
    ),

    getDiagnosticSet: fn<[Pointer], Pointer>("Ptr getDiagnosticSetFromTU(Ptr)"),
    getNumDiagnostics: fn<[Pointer], number>("uint getNumDiagnosticsInSet(Ptr)"),
    getDiagnostic: fn<[Pointer, number], Pointer>("Ptr getDiagnosticInSet(Ptr, uint)"),
    getChildDiagnostics: fn<[Pointer], Pointer>("Ptr getChildDiagnostics(Ptr)"),
    getDiagnosticSeverity: fn<[Pointer], number>("int getDiagnosticSeverity(Ptr)"),
    getDiagnosticLocation: fn<[Pointer], Words>("Location getDiagnosticLocation(Ptr)"),
    getDiagnosticSpelling: fn<[Pointer], Words>("String getDiagnosticSpelling(Ptr)"),
    getDiagnosticOption: fn<[Pointer, Out], Words>("String getDiagnosticOption(Ptr, void *)"),
  };
}
