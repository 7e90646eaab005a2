const words = (text: string): Set<string> => new Set(text.trim().split(/\s+/));

/** Keywords that can end the type in a declaration, so that a name after one is being declared. */
export const TYPE_KEYWORDS = words(`
  auto bool char char8_t char16_t char32_t const double float int long short signed unsigned void volatile
  wchar_t restrict _Bool _Complex __int128 __restrict __restrict__
`);

export const TAG_KEYWORDS = words("struct union class enum");

/** They make a type of the expression in the brackets that follow. */
export const TYPE_OPERATORS = words("decltype typeof __typeof __typeof__ typeof_unqual __typeof_unqual__");

/** Finds a name that only a library may declare. */
export const RESERVED_NAME = /\b_[_A-Z]/;

const COMMON = words(`
  asm break case const continue default do else enum extern for goto if inline register return sizeof static
  struct switch typedef typeof union volatile while auto char double float int long short signed unsigned void
  _Alignas _Alignof _Atomic _Bool _Complex _Generic _Noreturn _Pragma _Static_assert _Thread_local
  __alignof__ __asm __asm__ __attribute __attribute__ __declspec __extension__ __func__ __inline __inline__
  __int128 __label__ __restrict __restrict__ __typeof __typeof__ __volatile__ __VA_ARGS__ __VA_OPT__
`);

const CPP_ONLY = words(`
  alignas alignof and and_eq bitand bitor bool catch char8_t char16_t char32_t class co_await co_return co_yield
  compl concept const_cast consteval constexpr constinit decltype delete dynamic_cast explicit export false
  friend mutable namespace new noexcept not not_eq nullptr operator or or_eq private protected public
  reinterpret_cast requires static_assert static_cast template this thread_local throw true try typeid
  typename using virtual wchar_t xor xor_eq
`);

export function isKeyword(word: string, isCpp: boolean): boolean {
  return COMMON.has(word) || (isCpp && CPP_ONLY.has(word));
}
