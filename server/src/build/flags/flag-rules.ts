// Classifies flags that take no separate value. Only families that can affect a parse are allowed, so an unknown flag,
// such as a new way to load a plugin, is dropped.

function anyOf(alternatives: string): string {
  return `(?:${alternatives.trim().split(/\s+/).join("|")})`;
}

const ALLOWED_FAMILIES = new RegExp(
  `^${anyOf(String.raw`
    -[fm][A-Za-z0-9][\w+.,:=-]* -W[\w+#=-]* -O(?:\d|[sgz]|fast)? -w -std=[\w+:]+ -stdlib=[\w+]+ --target=[\w.+-]+
    -ansi -pedantic(?:-errors)? -pthread -nostdinc -nostdinc\+\+ -nostdlibinc -nobuiltininc -undef -trigraphs
    -ObjC(?:\+\+)? -E[BL] --(?:no-)?system-header-prefix=.+
  `)}$`,
);

/** Members of those families that load code, write or print something, or start further compilations. */
const UNSAFE = new RegExp(
  `^-f(?:no-)?${anyOf(`
    plugin pass-plugin (?:implicit-|cxx-|builtin-|prebuilt-implicit-)?module apinotes time- save- dump- proc-stat
    crash- optimization-record opt-info stack-usage callgraph-info deps- pch- preprocessed directives-only
    offload openmp-target sycl cuda hip embed- cas- depscan driver-only syntax-only thin codegen-data ixit
    record- compare-debug self-test rewrite- temp-file
  `)}|^-m(?:llvm|mlir|odule|igrate|ulti|cpu=help|tune=help)`,
);

/** These affect only the object code or the compiler's messages. */
const NO_EFFECT_ON_PARSE = new RegExp(
  `^-f(?:no-)?${anyOf(`
    diagnostics- color-diagnostics ansi-escape caret- show- message-length max-errors error-limit debug- dwarf
    standalone-debug limit-debug eliminate-unused var-tracking split- (?:file|macro|canon)-prefix-map profile-
    auto-profile cs-profile coverage- test-coverage condition-coverage memory-profile xray- instrument- sanitize-
    lto fat-lto whole-program use- function-sections data-sections unique- omit-frame-pointer ident$ addrsig
    (?:asynchronous-)?unwind-tables verbose-asm random-seed plt$ semantic-interposition integrated- align-
    stack-clash stack-check stack-limit patchable- jump-tables optimize-sibling unroll- zero-call-used
    rtlib- file-compilation-dir working-directory merge- keep- (?:slp-)?vectorize strict-aliasing trivial-auto-var-init
    randomize-layout-seed-file experimental-sanitize- ms-secure-hotpatch basic-block- build-session
  `)}`,
);

/** GCC flags that clang rejects or warns about. Most of the -f flags control optimiser passes. */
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
    large-source-files constexpr-(?:ops|loop|cache) stats$ mem-report checking fp-int-builtin allocation-dce
    bit-tests fold-simple-inlines function-cse limit-function-alignment stack-protector-explicit stdarg-opt
    unconstrained-commons unit-at-a-time unsafe-loop default-inline single-precision-constant emit-(?:class|struct)-debug
    inhibit-size leading-underscore sync-libcalls trampolines report-bug cond-mismatch declone-ctor extern-tls-init
    implicit-constexpr new-(?:inheriting|ttp) nonansi-builtins optional-diags strong-eval-order vtable-verify
  `)}|^-m(?:no-)?${anyOf(String.raw`
    fpmath=(?!sse$) indirect-branch function-return record-mcount nop-mcount fentry- preferred-stack-boundary
    incoming-stack-boundary fp-ret-in-387 accumulate-outgoing-args align-(?:stringops|data) inline-(?:all-)?stringops
    stringop- memcpy-strategy memset-strategy avx256-split push-args ieee-fp direct-extern-access manual-endbr
    longcalls text-section-literals auto-litpools fix-esp32 disable-hardware-atomics thumb-interwork apcs
    sched- poke-function-name word-relocations single-pic-base pic-register pic-data slow-flash-data fp16-format
    call-prologues small-data-limit explicit-relocs riscv-attribute isa-spec abm$ hle$ mwait$ cld$ stv$
    avx512(?:er|pf|4) prefetchwt1 prefer-avx128 fused-madd fancy-math-387 (?:96|128)bit-long-double pc\d sse2avx
    asm-syntax-unified fix-cortex-m3 vectorize-with-neon tpcs- abort-on-noreturn
  `)}`,
);

const RESPELLINGS: [RegExp, string][] = [
  [/^-fplan9-extensions$/, "-fms-extensions"],
  // libclang 14 knows only the draft names of these standards.
  [/^-std=(c|gnu)\+\+23$/, "-std=$1++2b"],
  [/^-std=(?<dialect>c|gnu)23$/, "-std=$<dialect>2x"],
  // Drop -Werror: libclang's warnings differ from those of the build's compiler.
  [/^-Werror[=-](.+)$/, "-W$1"],
  [/^--?pedantic(?:-errors)?$/, "-pedantic"],
  [/^--(ansi|trigraphs)$/, "-$1"],
  [/^--no-standard-includes$/, "-nostdinc"],
];

/** Output, dependency files, debug information and linking. */
const OUTPUT =
  /^(?:-(?:[cs]$|[golLM]|pipe$|W[al],|Wp,-M|shared|static|rdynamic)|--?(?:save-temps|serialize-diagnostics))/;

/** Whether a flag without a separate value may be given to Clang. */
export function isAllowedFlag(flag: string): boolean {
  return ALLOWED_FAMILIES.test(flag) && !UNSAFE.test(flag) && !NO_EFFECT_ON_PARSE.test(flag);
}

/** Whether a parse is the same without the flag. */
export function isIrrelevantFlag(flag: string): boolean {
  return OUTPUT.test(flag) || NO_EFFECT_ON_PARSE.test(flag);
}

/** The flag as libclang should get it, or undefined to drop it. */
export function cleanFlag(written: string): string | undefined {
  const flag = RESPELLINGS.reduce((text, [pattern, to]) => text.replace(pattern, to), written);
  if (/^-W(?:(?:no-)?error|fatal-errors|invalid-pch)$/.test(flag)) return undefined;
  return isAllowedFlag(flag) && !GCC_ONLY.test(flag) ? flag : undefined;
}

/** The few flags that may follow `-Xclang`. In the front end, even harmless-looking flags can write files. */
export function isSafeFrontendFlag(flag: string): boolean {
  return /^-f(?:no-)?(?:(?:cxx-)?exceptions|native-half-[a-z-]+|allow-half-[a-z-]+|(?:signed-)?wchar|wchar-type=\w+|declspec|blocks|char8_t|ms-extensions|default-calling-conv=\w+)$/.test(
    flag,
  );
}
