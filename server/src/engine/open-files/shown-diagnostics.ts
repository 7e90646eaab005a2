import { BEFORE_HEADER, IN_HEADER, MISSING_HEADER, type Diagnostic } from "../../base/diagnostic.js";
import { plural } from "../../base/listing.js";
import type { Build } from "../../build/build.js";
import { isAssembly } from "../../build/flags/language.js";
import type { Plan } from "./contexts.js";

const OF_MISSING_NAME =
  /^(?:use of undeclared|unknown type name|no (?:member|type|template) named|call to undeclared)/;
const OF_SYNTAX =
  /^(?:expected '[;)\]}]'(?! after top)|extraneous |unterminated |missing terminating|invalid preprocessing|#e\w+ without|too (?:many|few) arguments)/;
/** Not `int`, which the compiler puts for what it does not know. */
const BUILT_IN_TYPE =
  /^'(?!(?:const )?int')(?:const|volatile|(?:un)?signed|void|bool|char|short|int|long|float|double|[ *&()[\]\d,])+'$/;
const FOLLOWING_WARNINGS =
  /^-W(?:implicit-|int-conversion|incompatible-|visibility|pointer-|int-to-|format|return-type|undef|un(?:used|needed)-|missing-|excess-|strict-prototypes|deprecated-non-prototype)/;
/** The parser takes a few lines to find its way after an error. */
const RECOVERY_LINES = 2;

/** A file's diagnostics without those that its configuration suppresses, or that follow from its flags. */
export function shownDiagnostics(
  build: Build,
  path: string,
  plan: Plan | undefined,
  all: Diagnostic[],
): Diagnostic[] {
  if (all.length === 0) return all;
  const { isSuppressed } = build.configOf(path);
  const origin = (plan?.host ?? plan?.command)?.origin;
  const isGuessed = origin === "inferred" || origin === "borrowed";
  // A header that compiles for its project fails only for want of a flag. So may any file that a build system knows.
  const isForWantOfFlags = ({ message }: Diagnostic): boolean =>
    [IN_HEADER, BEFORE_HEADER].some((start) => message.startsWith(start)) ||
    (build.recipe !== undefined && OF_MISSING_NAME.test(message));
  const unsuppressed = all.filter((one) => !isSuppressed(one));
  if (isAssembly((plan?.host ?? plan?.command)?.language)) return unsuppressed;
  const cause = unsuppressed.find((one) => isMissing(one) || (isGuessed && isForWantOfFlags(one)));
  return holdBack(unsuppressed, cause, isGuessed);
}

function isMissing({ message }: Diagnostic): boolean {
  return MISSING_HEADER.test(message);
}

/** After `cause`, most errors only say that what a header or a macro would have declared is missing. */
function holdBack(all: Diagnostic[], cause: Diagnostic | undefined, isGuessed: boolean): Diagnostic[] {
  const isBefore = ({ message }: Diagnostic): boolean => message.startsWith(BEFORE_HEADER);
  const later = all.filter(
    (one) => cause && one !== cause && !isMissing(one) && one.range.start.line >= cause.range.start.line,
  );
  const held = followers(later);
  return all.flatMap((one) => {
    if (one !== cause || held.size === 0) return held.has(one) || isBefore(one) ? [] : one;
    const count = `${plural(held.size, "diagnostic")} that may follow from this ${held.size === 1 ? "is" : "are"} not shown`;
    return { ...one, message: `${one.message} (${isGuessed ? "the flags are guessed; " : ""}${count})` };
  });
}

function followers(later: Diagnostic[]): Set<Diagnostic> {
  const isSuspect = ({ severity, message, option = "" }: Diagnostic): boolean =>
    severity === "error" ? !standsAlone(message) : FOLLOWING_WARNINGS.test(option);
  const lineOf = ({ range }: Diagnostic): number => range.start.line;
  const lines = new Set(later.filter(isSuspect).map(lineOf));
  const held = new Set<Diagnostic>();
  for (const one of later) {
    const isNear = Array.from({ length: RECOVERY_LINES + 1 }, (_, up) => lineOf(one) - up).some((line) =>
      lines.has(line),
    );
    if (isSuspect(one) || (isNear && one.severity === "error")) held.add(one);
  }
  return held;
}

/** Whether an error is about nothing that a header declares. */
function standsAlone(message: string): boolean {
  return (
    OF_SYNTAX.test(message) ||
    (message.match(/'[^']*'/g)?.every((quoted) => BUILT_IN_TYPE.test(quoted)) ?? false)
  );
}
