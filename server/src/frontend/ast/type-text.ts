import type { Type } from "../clang/type.js";

const DEFAULT_ALLOCATOR = /<(.+?)(?:, std::char_traits<\1>)?, std::allocator<\1>>/g;
/** The search takes more than linear time. */
const MAX_SEARCHED = 2000;

/** A type or declaration as Clang prints it, made fit to read. */
export function readable(code: string): string {
  return withoutDefaultAllocators(code)
    .replace(/\bbasic_(string(?:_view)?)<char>/g, "$1")
    .replace(/\((lambda|(?:unnamed|anonymous)(?: \w+)?) at .*?:\d+:\d+\)/g, "($1)");
}

function withoutDefaultAllocators(code: string): string {
  const isSearched = code.length <= MAX_SEARCHED && code.includes("std::allocator<");
  const shorter = isSearched ? code.replace(DEFAULT_ALLOCATOR, "<$1>") : code;
  return shorter === code ? code : withoutDefaultAllocators(shorter);
}

/** Whether it takes an instantiation to know the type. */
export function isDependent({ canonical }: Type): boolean {
  return /type-parameter-|<dependent|\b(?:auto|__auto_type|decltype)\b/.test(canonical.spelling);
}
