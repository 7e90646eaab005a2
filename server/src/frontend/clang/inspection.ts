// Bindings that only AST queries need. They are bound lazily, so indexing does not pay for them.
import type { Cursor } from "./cursor.js";
import { CursorKind } from "./kinds.js";
import { clang, lateFunction, pointerAt, takeString, type Pointer, type Words } from "./native.js";
import type { Parse } from "./parse.js";

const USE_VOID_FOR_NO_PARAMETERS = 16;
const EXTERN = 2;
const LAST_STATEMENT = 349;

const getCursorKindSpelling = lateFunction<[number], Words>("String getCursorKindSpelling(int)");
const getPolicyProperty = lateFunction<[Pointer, number], number>(
  "uint PrintingPolicy_getProperty(Ptr, int)",
);
const getStorageClass = lateFunction<[Words], number>("int Cursor_getStorageClass(Cursor)");
const isDefaultedMethod = lateFunction<[Words], number>("uint CXXMethod_isDefaulted(Cursor)");
const equalCursors = lateFunction<[Words, Words], number>("uint equalCursors(Cursor, Cursor)");
const kindNames = new Map<number, string>();

/** libclang's spelling of the kind, such as `FunctionDecl` or `CallExpr`. */
export function kindName({ kind }: Cursor): string {
  if (!kindNames.has(kind)) kindNames.set(kind, takeString(getCursorKindSpelling(kind)));
  return kindNames.get(kind)!;
}

/** libclang does not expose a loaded unit's language, but its printing policy writes `f(void)` only for C. */
export function isCppUnit(parse: Parse): boolean {
  const policy = clang.getPrintingPolicy(parse.root.native);
  const isC = getPolicyProperty(policy, USE_VOID_FOR_NO_PARAMETERS) !== 0;
  clang.disposePolicy(policy);
  return !isC;
}

/** `clang_equalCursors` also compares a statement's parent declaration, which depends on how it was reached. */
export function isSameNode(a: Cursor, b: Cursor): boolean {
  if (a.parse !== b.parse || a.kind !== b.kind) return false;
  const isStatement = a.kind >= CursorKind.UnexposedExpr && a.kind <= LAST_STATEMENT;
  if (isStatement) return pointerAt(a.native.words, 4) === pointerAt(b.native.words, 4);
  return equalCursors(a.native, b.native) !== 0;
}

export function isExtern(declaration: Cursor): boolean {
  return getStorageClass(declaration.native) === EXTERN;
}

export function isDefaulted(declaration: Cursor): boolean {
  return isDefaultedMethod(declaration.native) !== 0;
}
