const words = (text: string) => text.trim().split(/\s+/);

const SHARED = words(`
  asm auto break case char const continue default defined do double else enum extern float for goto if
  inline int long register return short signed sizeof static struct switch typedef typeof union unsigned
  void volatile while _Alignas _Alignof _Atomic _Bool _Complex _Generic _Noreturn _Pragma _Static_assert
  _Thread_local __alignof__ __asm__ __attribute__ __extension__ __inline__ __restrict __typeof__ __volatile__
`);

const CPP_ONLY = words(`
  alignas alignof and and_eq bitand bitor bool catch char8_t char16_t char32_t class co_await co_return
  co_yield compl concept const_cast consteval constexpr constinit decltype delete dynamic_cast explicit
  export false final friend mutable namespace new noexcept not not_eq nullptr operator or or_eq override
  private protected public reinterpret_cast requires static_assert static_cast template this thread_local
  throw true try typeid typename using virtual wchar_t xor xor_eq
`);

/** With the contextual keywords and GNU's. In C, `bool` and `new` are names like any other. */
export const KEYWORDS = {
  c: new Set([...SHARED, "restrict"]),
  cpp: new Set([...SHARED, ...CPP_ONLY]),
};
