import { wordSet } from "../../build/flags/options.js";
import { isKeyword } from "../../syntax/keywords.js";
import { Refusal } from "./refusal.js";

const IDENTIFIER = /^[\p{XID_Start}_$][\p{XID_Continue}$]*$/u;
const MAX_LENGTH = 1024;

/** Those of the newest standards too, so that a rename does not stand in the way of an upgrade. */
const FURTHER_KEYWORDS = wordSet(`
  alignas alignof bool constexpr false nullptr static_assert thread_local true typeof_unqual _BitInt _Imaginary
  _Decimal32 _Decimal64 _Decimal128 _Float16 _Float32 _Float64 _Float128 __auto_type __const __signed__ __thread
  __real__ __imag__ __volatile
`);
const BUILT_IN = /^__(?:builtin_|has_|atomic_|sync_|STDC|GNUC|clang|cpp_|cplusplus$|[A-Z][A-Z_]*__$)/;

export function isReserved(name: string, isCpp: boolean): boolean {
  return isKeyword(name, isCpp) || FURTHER_KEYWORDS.has(name) || (!isCpp && name === "restrict");
}

export function checkSpelling(name: string): void {
  if (name === "") throw new Refusal("The new name is empty.");
  if (name.length > MAX_LENGTH) throw new Refusal(`The new name is longer than ${MAX_LENGTH} characters.`);
  if (!IDENTIFIER.test(name)) throw new Refusal(`${JSON.stringify(name)} is not a valid identifier.`);
}

/** `languages` holds, for each edited file, whether it is read as C++. */
export function checkAvailable(name: string, languages: Set<boolean>, isMacro: boolean): void {
  for (const isCpp of languages)
    if (isReserved(name, isCpp)) throw new Refusal(`"${name}" is a keyword of ${isCpp ? "C++" : "C"}.`);
  if (BUILT_IN.test(name) || (isMacro && name === "defined"))
    throw new Refusal(`"${name}" is reserved for the compiler.`);
}
