// Which flags without a separate value reach libclang. A flag is kept only if it belongs to a family that can
// affect meaning, so one that nobody thought of, such as a new way to load a plugin, is dropped.

function anyOf(alternatives: string): string {
  return `(?:${alternatives.trim().split(/\s+/).join("|")})`;
}

const MEANINGFUL = new RegExp(
  `^${anyOf(String.raw`
    -[fm][a-z0-9][\w+.,:=-]* -W[\w+#=-]* -O(?:\d|[sgz]|fast)? -w -std=[\w+:]+ -stdlib=[\w+]+ --target=[\w.+-]+
    -ansi -pedantic -pthread -nostdinc -nostdinc\+\+ -nostdlibinc -nobuiltininc -undef -trigraphs
    -ObjC(?:\+\+)? -E[BL] --(?:no-)?system-header-prefix=.+
  `)}$`,
);

/** Members of those families that load code, write or print something, or start further compilations. */
const UNSAFE = new RegExp(
  `^-f${anyOf(`
    plugin pass-plugin (?:implicit-|cxx-|builtin-|prebuilt-implicit-)?module apinotes time- save- dump- proc-stat
    crash- optimization-record opt-info stack-usage callgraph-info deps- pch- preprocessed directives-only
    offload openmp-target sycl cuda hip embed- cas- depscan driver-only syntax-only thin codegen-data ixit
    record- compare-debug self-test
  `)}|^-m(?:llvm|mlir|odule|igrate|cpu=help|tune=help)`,
);

/** These shape only the object code or the compiler's messages. */
const WITHOUT_MEANING = new RegExp(
  `^-f(?:no-)?${anyOf(`
    diagnostics- color-diagnostics ansi-escape caret- show- message-length max-errors error-limit debug- dwarf
    standalone-debug limit-debug eliminate-unused var-tracking split- (?:file|macro|canon)-prefix-map profile-
    auto-profile cs-profile coverage- test-coverage condition-coverage memory-profile xray- instrument- sanitize-
    lto fat-lto whole-program use- function-sections data-sections unique- omit-frame-pointer ident$ addrsig
    (?:asynchronous-)?unwind-tables verbose-asm random-seed plt$ semantic-interposition integrated- align-
    stack-clash stack-check stack-limit patchable- jump-tables optimize-sibling unroll- zero-call-used
    working-directory merge- keep- (?:slp-)?vectorize strict-aliasing trivial-auto-var-init
  `)}`,
);

/** GCC's own, which clang rejects or warns of. The first group are passes of its optimiser. */
const GCC_ONLY = new RegExp(
  `^-f(?:no-)?${anyOf(`
    tree- ipa- sched sel-sched selective-sched loop- graphite gcse ira- lra- isolate- devirtualize reorder- rename-
    branch- peel- peephole inline-(?!functions$) partial-inlining early-inlining indirect-inlining if-conversion
    cse- rerun- modulo-sched move-loop unswitch- vect- simd-cost ssa- shrink-wrap caller-saves code-hoisting
    combine-stack compare-elim cprop- crossjumping dce$ dse$ defer-pop delayed-branch expensive-opt forward-prop
    guess-branch hoist- ivopts live- optimize-strlen predictive- prefetch- printf-return ree$ section-anchors
    store-merging strength-reduce thread-jumps toplevel-reorder tracer variable-expansion version-loops web$
    aggressive-loop auto-inc-dec allow-store-data-races conserve-stack stack-reuse lifetime-dse harden
    min-function-alignment strict-volatile-bitfields analyzer concepts coroutines-ts gnu-unique gnu-tm
    implicit-(?:inline-)?templates implement-inlines enforce-eh-specs nothrow-opt ext-numeric-literals
    pretty-templates permissive abi-version abi-compat canonical-system-headers track-macro-expansion
    (?:wide-)?exec-charset input-charset float-store signaling-nans cx-fortran call-(?:used|saved)- strub
    non-call-exceptions delete-dead-exceptions zero-init-padding-bits sanitize=bounds-strict weak$ openacc
    large-source-files constexpr-(?:ops|loop|cache) stats$ mem-report checking fp-int-builtin
  `)}|^-m(?:no-)?${anyOf(String.raw`
    fpmath=(?!sse$) indirect-branch function-return record-mcount nop-mcount fentry- preferred-stack-boundary
    incoming-stack-boundary fp-ret-in-387 accumulate-outgoing-args align-(?:stringops|data) inline-(?:all-)?stringops
    stringop- memcpy-strategy memset-strategy avx256-split push-args ieee-fp direct-extern-access manual-endbr
    longcalls text-section-literals auto-litpools fix-esp32 disable-hardware-atomics thumb-interwork apcs
    sched- poke-function-name word-relocations single-pic-base pic-register pic-data slow-flash-data fp16-format
    call-prologues small-data-limit explicit-relocs riscv-attribute isa-spec
  `)}`,
);

/** The spellings that libclang 14 knows too. */
const OLDER_SPELLINGS: [RegExp, string][] = [
  [/^-std=(c|gnu)\+\+23$/, "-std=$1++2b"],
  [/^-std=(?<dialect>c|gnu)23$/, "-std=$<dialect>2x"],
  // Warnings stay warnings: libclang's differ from those that the build was made clean of.
  [/^-Werror[=-](.+)$/, "-W$1"],
  [/^--?pedantic(?:-errors)?$/, "-pedantic"],
];

/** The flag as libclang should get it, or undefined to drop it. */
export function cleanFlag(written: string): string | undefined {
  const flag = OLDER_SPELLINGS.reduce((text, [pattern, to]) => text.replace(pattern, to), written);
  if (!MEANINGFUL.test(flag) || /^-W(?:(?:no-)?error|fatal-errors|invalid-pch)$/.test(flag)) return undefined;
  return UNSAFE.test(flag) || WITHOUT_MEANING.test(flag) || GCC_ONLY.test(flag) ? undefined : flag;
}

/** The few flags that may follow `-Xclang`. Behind it, even harmless-looking ones can write files. */
export function isSafeFrontendFlag(flag: string): boolean {
  return /^-f(?:no-)?(?:(?:cxx-)?exceptions|native-half-[a-z-]+|allow-half-[a-z-]+|(?:signed-)?wchar|wchar-type=\w+|declspec|blocks|char8_t|ms-extensions|default-calling-conv=\w+)$/.test(
    flag,
  );
}
