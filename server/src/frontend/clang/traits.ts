// Bindings that only code actions need. They are bound lazily, so indexing does not pay for them.
import type { Cursor } from "./cursor.js";
import { clang, lateFunction, type Words } from "./native.js";
import type { Type } from "./type.js";

export const Access = { None: 0, Public: 1, Protected: 2, Private: 3 } as const;
const NO_STORAGE_CLASS = 1;
const NOT_AVAILABLE = 2;

const ask = (prototype: string): ((value: Words) => number) => lateFunction<[Words], number>(prototype);
const getAccess = ask("int getCXXAccessSpecifier(Cursor)");
const getStorageClass = ask("int Cursor_getStorageClass(Cursor)");
const isPure = ask("uint CXXMethod_isPureVirtual(Cursor)");
const isStatic = ask("uint CXXMethod_isStatic(Cursor)");
const isInline = ask("uint Cursor_isFunctionInlined(Cursor)");
const isCopying = ask("uint CXXConstructor_isCopyConstructor(Cursor)");
const isMoving = ask("uint CXXConstructor_isMoveConstructor(Cursor)");
const isPod = ask("uint isPODType(Type)");
const isVolatileType = ask("uint isVolatileQualifiedType(Type)");
const isVariadicType = ask("uint isFunctionTypeVariadic(Type)");
const getArraySize = lateFunction<[Words], number | bigint>("int64_t getArraySize(Type)");

export function accessOf(member: Cursor): number {
  return getAccess(member.native);
}

/** It is neither `static`, `extern` nor `register`. */
export function isAutomatic(variable: Cursor): boolean {
  return getStorageClass(variable.native) === NO_STORAGE_CLASS;
}

export function isInlined(declaration: Cursor): boolean {
  return isInline(declaration.native) !== 0;
}

export function isCopyConstructor(constructor: Cursor): boolean {
  return isCopying(constructor.native) !== 0;
}

export function isMoveConstructor(constructor: Cursor): boolean {
  return isMoving(constructor.native) !== 0;
}

/** Public, and not deleted. */
export function isUsable(member: Cursor): boolean {
  return accessOf(member) <= Access.Public && clang.getAvailability(member.native) !== NOT_AVAILABLE;
}

export function isPureVirtual(method: Cursor): boolean {
  return isPure(method.native) !== 0;
}

export function isStaticMethod(method: Cursor): boolean {
  return isStatic(method.native) !== 0;
}

export function isPlainData(type: Type): boolean {
  return isPod(type["native"]) !== 0;
}

export function isVolatile(type: Type): boolean {
  return isVolatileType(type["native"]) !== 0;
}

export function isVariadic(type: Type): boolean {
  return isVariadicType(type["native"]) !== 0;
}

export function lengthOf(array: Type): number {
  return Number(getArraySize(array["native"]));
}
