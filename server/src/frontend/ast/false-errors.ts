// What libclang objects to only because it is not the build's compiler.
import { dirname } from "node:path";
import { wordSet } from "../../build/flags/options.js";
import { isGccsOwnFolder } from "../../build/flags/own-headers.js";
import { vendorOf } from "../../build/toolchain/traits.js";
import type { ClangDiagnostic } from "../clang/diagnostics.js";
import { NestedFunctions } from "./nested-functions.js";
import type { UnitFiles } from "./unit-files.js";

/** Those of GCC, for any target, that some libclang lacks. A misspelt attribute still draws a warning. */
const GCC_ATTRIBUTES = wordSet(`
  access artificial assume copy designated_init error expected_throw externally_visible fd_arg fd_arg_read
  fd_arg_write flag_enum gcc_struct hardbool leaf naked no_icf no_reorder no_sanitize_coverage no_sanitize_undefined
  no_stack_limit noclone noinit noipa nonnull_if_nonzero nonstring noplt null_terminated_string_arg optimize
  persistent retain scalar_storage_order simd stack_protect strict_flex_array strub symver tainted_args target_clones
  transaction_pure transaction_safe warn_if_not_aligned warning zero_call_used_regs
  callee_pop_aggregate_return cf_check fentry_name fentry_section function_return indirect_branch indirect_return
  ms_hook_prologue nodirect_extern_access sseregparm interrupt interrupt_handler isr long_call short_call longcall
  shortcall near far
  progmem signal OS_main OS_task noblock no_gccisr io io_low address absdata
  critical reentrant wakeup lower upper either
`);
const UNKNOWN_ATTRIBUTE = /^unknown attribute '(?:\w+::)?(?:__)?(\w+?)(?:__)?'/;
const UNDECLARED =
  /^(?:use of un\w+ \w+|call to undeclared (?:library )?function|implicit declaration of function|implicitly declaring library function) '(\w+)'/;

/** Registers, constraints and attributes are those of another architecture. */
const OF_THE_TARGET =
  /^(?:invalid (?:in|out)put (?:constraint|size)|unknown register name|size of register|register '\w+' unsuitable|asm constraint|value size does not match)|for constraint '|(?:valid for|supported (?:on|for|by)) (?:this|the current) target/;
/** Clang allows less in interrupt handlers and naked functions, and checks the operands of `asm` in dead branches too. */
const OF_STRICTER_RULES =
  /'(?:interrupt|signal|naked)' attribute|in naked functions?\b|out of range for constraint/;
/** A vendor's keywords are hidden, and with them what they do to sizes and qualifiers. */
const OF_HIDDEN_KEYWORDS =
  /^static.assert.*\b(?:sizeof|_*[aA]lignof|offsetof)\b|__builtin_offsetof|^size of array|^array is too large/;
const ATTRIBUTE_WARNING = /^-W(?:unknown|ignored)-attributes$/;

export function withoutFalseErrors(files: UnitFiles, found: ClangDiagnostic[]): ClangDiagnostic[] {
  const { traits } = files.parse;
  if (!traits.dialect || found.length === 0) return found;
  const isVendors = vendorOf(traits) !== undefined;
  const nested = isVendors ? undefined : new NestedFunctions(files, found);
  return found.filter(({ message, option, location }) => {
    const undeclared = UNDECLARED.exec(message)?.[1] ?? "";
    const place = files.placeOf(location);
    if (OF_STRICTER_RULES.test(message)) return false;
    if (isVendors || traits.isStandIn) {
      if (OF_THE_TARGET.test(message) || ATTRIBUTE_WARNING.test(option)) return false;
      if (undeclared.startsWith(isVendors ? "__" : "__builtin_")) return false;
    }
    if (isVendors)
      return !(
        files.parse.isInSystemHeader(location) ||
        option === "-Wunknown-pragmas" ||
        OF_HIDDEN_KEYWORDS.test(message)
      );
    if (GCC_ATTRIBUTES.has(UNKNOWN_ATTRIBUTE.exec(message)?.[1] ?? "")) return false;
    if (/^__(?:builtin_avr_|delay_cycles$|bi[cs]_SR_register)/.test(undeclared)) return false;
    return !place || !(isGccsOwnFolder(dirname(place.file.path)) || nested!.explains(place, undeclared));
  });
}
