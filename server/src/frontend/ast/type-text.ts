import type { Type } from "../clang/type.js";

/** A type or declaration as Clang prints it, made fit to read. */
export function readable(code: string): string {
  return code
    .replace(/\bbasic_(string(?:_view)?)<char>/g, "$1")
    .replace(/\((lambda|(?:unnamed|anonymous)(?: \w+)?) at .*?:\d+:\d+\)/g, "($1)");
}

/** Whether it takes an instantiation to know the type. */
export function isDependent({ canonical }: Type): boolean {
  return /type-parameter-|<dependent|\b(?:auto|__auto_type|decltype)\b/.test(canonical.spelling);
}
